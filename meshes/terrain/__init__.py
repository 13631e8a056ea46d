"""Terrain from contours, survey points or a mesh."""
