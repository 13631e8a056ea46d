"""The page of a batch of options."""

from __future__ import annotations

import base64
import io

import numpy as np
from PIL import Image

from ...core.run.comparison import Comparison
from ..options.pictures import frequency_maps
from ..options.words import goals_text, measure_name
from .shell import asset, page

_FULL_SIZE_UP_TO = 300
"""With more options than this, their pictures are halved."""


def _address(pixels: np.ndarray, reduce: int = 1) -> str:
    data = io.BytesIO()
    Image.fromarray(pixels).reduce(reduce).save(data, "JPEG", quality=88, subsampling=0)
    return "data:image/jpeg;base64," + base64.b64encode(data.getvalue()).decode()


def options_page(comparison: Comparison) -> str:
    best, reduce = set(comparison.best), 1 if len(comparison.ran) <= _FULL_SIZE_UP_TO else 2
    data = {
        "title": comparison.title,
        "settings": list(comparison.options[0].settings),
        "measures": list(map(measure_name, comparison.measures)),
        "goals": [
            comparison.measures.index(name)
            for name in comparison.goals
            if name in comparison.measures
        ],
        "goalsText": goals_text(comparison),
        "credits": comparison.credits,
        "uses": list(comparison.uses.items()),
        "options": [
            {
                "number": option.number,
                "settings": list(option.settings.values()),
                "measures": [outcome.measures.get(name) for name in comparison.measures],
                "unbeaten": option.number in best,
                "picture": _address(outcome.picture, reduce),
                "warnings": outcome.warnings,
            }
            for option, outcome in comparison.ran
        ],
        "failed": [
            {
                "number": option.number,
                "settings": list(option.settings.values()),
                "error": option.error,
            }
            for option in comparison.options
            if not option.outcome
        ],
        "maps": [
            (name, note, _address(pixels)) for name, note, pixels in frequency_maps(comparison)
        ],
        "agreement": [(name, *comparison.agreement(name)) for name in comparison.varied],
    }
    body, script, style = (asset(f"options.{kind}") for kind in ("html", "js", "css"))
    return page(f"{comparison.title}: options", body, data, [script], [style])
