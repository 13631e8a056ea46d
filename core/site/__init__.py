"""What is given before any stage runs: the terrain, the features, the cells and the sun."""
