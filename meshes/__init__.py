"""Terrain, the makers of cells, and site analysis."""

from .compas_meshes import cells_from_compas, cells_to_compas, massing_to_compas
from .own_values import values_at_cells, with_condition

__all__ = [
    "cells_from_compas",
    "cells_to_compas",
    "massing_to_compas",
    "values_at_cells",
    "with_condition",
]
