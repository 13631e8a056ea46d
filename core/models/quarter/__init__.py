"""The streets of an urban plot: blocks and a square, in line with the town round it."""
