"""Pickles for another process: each array of shapes in one piece, and no stage at all."""

from __future__ import annotations

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...core.stage import Stage

_RING = shapely.GeometryType.LINEARRING
"""WKB would turn it into a line."""


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Shapely pickles its shapes one by one, which takes five times as long."""
        if isinstance(value, Stage):
            return type(None), ()
        if (
            type(value) is np.ndarray
            and value.dtype == object
            and value.ndim == 1
            and shapely.is_geometry(value).all()
            and (shapely.get_type_id(value) != _RING).all()
        ):
            return shapely.from_wkb, (shapely.to_wkb(value).tolist(),)
        return NotImplemented


def write_pickle(value: object, path: Path) -> None:
    with path.open("xb") as file:
        _Pickler(file, pickle.HIGHEST_PROTOCOL).dump(value)
