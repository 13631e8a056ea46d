"""Running stages in order: the simulation, its history, its result and its saved state."""
