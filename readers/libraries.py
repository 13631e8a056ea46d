"""Loading the libraries that only some site files need."""

from __future__ import annotations

import importlib
from types import ModuleType

from ..core.errors import InputError


def gis_library(name: str, purpose: str) -> ModuleType:
    """One of the libraries of the extra ``gis``."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            "",
            f"{purpose} needs Terracell's extra 'gis', which is not installed.",
            "Install it with: python -m pip install rasterio pyogrio pyproj laspy lazrs osmium",
        ) from None
