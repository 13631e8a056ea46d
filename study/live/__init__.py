"""A study that runs again as its files are saved."""
