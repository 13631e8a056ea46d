"""Bringing a site's files into one coordinate system, in metres."""
