"""Where a site model is seen from, and where its sun stands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats, angle_between
from ...core.site.site import Site
from ..graphics.palette import SUN_ALTITUDE
from .site_model import CUT, TOP, SiteModel

VIEW_ALTITUDE = 33.0
"""In degrees above the horizon. It shows both the roofs and the walls."""
_FROM_BELOW = 1.3
"""The weight of looking up the slope, which shows the most buildings."""
_ACROSS_LENGTH = 0.7
"""The weight of looking across the site's length, which fills a wide picture."""
_FROM_THE_SUN = 0.6
"""The weight of looking at the sunlit walls."""
_AT_AN_ANGLE = 0.5
"""The weight against looking square at the walls, which would hide their sides."""
_SUN_FROM_VIEW = 78
"""In degrees. With the sun nearly side-on, shadows fall where the camera sees them."""


@dataclass(frozen=True, eq=False)
class Camera:
    """A parallel projection to a column, a row and a depth, all in pixels."""

    axes: Floats
    """Unit vectors to the right of the picture, down it and into it."""
    scale: float
    """Pixels to a metre."""
    offset: Floats
    shape: tuple[int, int]

    @classmethod
    def framing(cls, points: Floats, towards: Floats, across: int, down: int, rim: int) -> Camera:
        """The largest view of some points, from the direction ``towards``, in so many pixels."""
        right = np.array([-towards[1], towards[0], 0]) / np.hypot(*towards[:2])
        axes = np.array([right, np.cross(right, towards), -towards])
        seen = axes @ points.reshape(-1, 3).T
        low, size = seen.min(axis=1), np.ptp(seen, axis=1)
        scale = float(min((across - 2 * rim) / size[0], (down - 2 * rim) / size[1]))
        columns, rows = (2 * int(np.ceil(span * scale / 2 + rim - 1e-6)) for span in size[:2])
        return cls(axes, scale, np.array([rim, rim, 0]) - low * scale, (rows, columns))

    def project(self, points: Floats) -> Floats:
        flat = points.reshape(-1, 3) @ (self.scale * self.axes.T) + self.offset
        return flat.reshape(points.shape)

    @property
    def matrix(self) -> Floats:
        """The projection, as a 4 × 4 matrix."""
        return np.vstack([np.column_stack([self.scale * self.axes, self.offset]), [0, 0, 0, 1]])


def viewpoint(site: Site, model: SiteModel) -> float:
    """The bearing to look from: below the slope, across the site's length, and with the sun.

    It also stands at an angle to most walls, so that two sides of each building show.
    """
    bearings = site.noon + np.arange(2.5, 360, 5)
    out = site.towards(bearings)[:, :2]
    fall = model.normals[model.solid == TOP, :2].mean(axis=0)
    below = out @ fall / max(float(np.hypot(*fall)), 0.06)
    plan = shapely.get_coordinates(model.outline)
    wide = np.log(np.ptp(plan @ [[0, 1], [-1, 0]] @ out.T, axis=0) / np.ptp(plan @ out.T, axis=0))
    sunny = np.cos(np.radians(bearings - site.noon + 10))
    walls = model.normals[:, 0] + 1j * model.normals[:, 1]
    grain = sum(
        np.mean(walls[on] ** 4) for on in (model.solid >= 0, model.solid == CUT) if on.any()
    )
    square_on = (np.conj(grain) * (out[:, 0] + 1j * out[:, 1]) ** 4).real / max(abs(grain), 0.15)
    score = (
        _FROM_BELOW * below
        + _ACROSS_LENGTH * wide
        + _FROM_THE_SUN * sunny
        - _AT_AN_ANGLE * np.maximum(square_on, -0.5)
    )
    return float(bearings[np.argmax(score)] % 360)


def sun_for(site: Site, view: float) -> Floats:
    """A sun on the sunny side that shines across the view, so that its shadows show."""
    bearings = site.noon + np.arange(-55.0, 56, 5)
    best = bearings[np.argmin(np.abs(angle_between(bearings, view) - _SUN_FROM_VIEW))]
    return site.towards(best, SUN_ALTITUDE)
