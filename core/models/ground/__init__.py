"""The stages that finish any plan: footpaths, and the ground."""
