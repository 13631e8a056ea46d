"""The 3D picture: the massing on its ground, in the sun."""
