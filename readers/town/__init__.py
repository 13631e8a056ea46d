"""A town from a drawing: its buildings with their heights, its roads, its water and its green."""
