"""Finding the ground in a file, and making terrain of it."""
