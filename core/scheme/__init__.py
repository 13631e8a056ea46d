"""The plan and what it holds: uses, streets, plots, buildings and the finished ground."""
