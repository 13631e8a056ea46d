"""The street engine that every model shares: the graph, the router and the levels."""
