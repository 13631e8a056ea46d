"""Saved runs: their format, and the migrations from older ones."""
