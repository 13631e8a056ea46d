"""Koenig's networks that grow by chance: the aggregate and the node model."""
