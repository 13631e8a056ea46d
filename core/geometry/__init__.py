"""Polygons, lines and triangle meshes as arrays. Nothing here knows of sites or plans."""
