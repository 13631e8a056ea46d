"""Figures as JSON can hold them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np


def json_values(value: Any, array: Callable[[np.ndarray], Any] = np.ndarray.tolist) -> Any:
    """A copy in plain values. A figure that has none, such as a mean of nothing, is null."""
    if isinstance(value, np.ndarray):
        value = array(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {json_values(key): json_values(item, array) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [json_values(item, array) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
