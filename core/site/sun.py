"""Where the sun is, and which points it reaches."""

from __future__ import annotations

import datetime
from collections.abc import Iterator

import numpy as np
import shapely

from ..arrays import Floats, Ints, Mask, runs
from ..geometry.shapes import Geometry
from ..geometry.triangles import Triangles
from .site import Site
from .terrain import Terrain

_YEAR = 2026
"""Midway between two leap years, so that any other year's sun is within 0.2° of this one's."""
_STEP_MINUTES = 15
"""The time between two positions of the sun."""
_CHUNK = 20_000
"""Strips of faces that are tested at a time, which bounds the memory."""
_STEP_GROWTH = 0.15
"""Steps along a ray grow by this share of the distance, since far hills need less detail."""


def sun_positions(latitude: float, month: int, day: int, hours: Floats) -> tuple[Floats, Floats]:
    """The sun's bearing and altitude in degrees, at some hours of solar time, without refraction.

    The declination follows the low-precision formulae of the Astronomical Almanac.
    """
    days = (
        (datetime.date(_YEAR, month, 1) - datetime.date(2000, 1, 1)).days + day - 1.5 + hours / 24
    )
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = 280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    declination = np.arcsin(np.sin(np.radians(23.436)) * np.sin(np.radians(longitude)))
    turn, place = np.radians(15 * (hours - 12)), np.radians(latitude)
    polar, noon = np.sin(declination), np.cos(declination) * np.cos(turn)
    east, north = -np.cos(declination) * np.sin(turn), np.cos(place) * polar - np.sin(place) * noon
    up = np.clip(np.sin(place) * polar + np.cos(place) * noon, -1, 1)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up))


def day_of_sun(site: Site) -> tuple[Floats, float]:
    """Unit vectors to the sun during the site's sun day, and the hours between two of them."""
    step = _STEP_MINUTES / 60
    bearings, altitudes = sun_positions(
        site.latitude, *site.sun_date, np.arange(step / 2, 24, step)
    )
    return site.towards(bearings, altitudes)[altitudes > 0], step


def behind_ground(
    terrain: Terrain, points: Floats, sun: Floats, but_for: Geometry | None = None
) -> Mask:
    """The points that the ground hides from the sun.

    Nothing shades beyond the terrain's grid, or within the area ``but_for``.
    """
    hidden, level = np.zeros(len(points), dtype=bool), np.hypot(sun[0], sun[1])
    if terrain.is_flat or sun[2] >= terrain.steepest * level:
        return hidden
    x, y = terrain.axes
    low, high = np.array([x[0], y[0], -np.inf]), np.array([x[-1], y[-1], terrain.heights.max()])
    active, distance = np.arange(len(points)), min(terrain.spacing)
    while len(active):
        ahead = points[active] + sun * (distance / level)
        within = ((ahead >= low) & (ahead <= high)).all(axis=1)
        under = within & (terrain.height(ahead) > ahead[:, 2])
        if but_for is not None:
            under[under] = ~shapely.intersects_xy(but_for, *ahead[under, :2].T)
        hidden[active[under]] = True
        active = active[within & ~under]
        distance += max(min(terrain.spacing), _STEP_GROWTH * distance)
    return hidden


class Shades:
    """Closed solids, of which only those whose shadows can reach some points are traced."""

    def __init__(self, mesh: Triangles) -> None:
        self._corners, self._owner = mesh.vertices[mesh.faces], mesh.face_owner
        first = np.flatnonzero(np.diff(mesh.vertex_owner, prepend=-1))
        low, high = (ends.reduceat(mesh.vertices, first) for ends in (np.minimum, np.maximum))
        self._solids, self._tops = mesh.vertex_owner[first], high[:, 2]
        self._middles, self._radii = (low + high)[:, :2] / 2, np.hypot(*(high - low)[:, :2].T) / 2

    def hits(self, points: Floats, sun: Floats) -> tuple[Ints, Ints]:
        """The pairs of a point and a solid that hides it. A pair may come more than once."""
        faces = np.flatnonzero(np.isin(self._owner, self._in_reach(points, sun)))
        none = np.zeros(0, dtype=np.int64)
        point, face = map(
            np.concatenate, zip((none, none), *_hits(self._corners[faces], points, sun))
        )
        return point, self._owner[faces[face]]

    def hide(self, points: Floats, sun: Floats) -> Mask:
        return np.bincount(self.hits(points, sun)[0], minlength=len(points)) > 0

    def _in_reach(self, points: Floats, sun: Floats) -> Ints:
        level = float(np.hypot(sun[0], sun[1]))
        if not len(points) or level < 1e-6:
            return self._solids
        axes = np.array([[sun[0], -sun[1]], [sun[1], sun[0]]]) / level
        seen, (ahead, aside) = points[:, :2] @ axes, (self._middles @ axes).T
        (back, left), (_, right) = seen.min(axis=0), seen.max(axis=0)
        rise = sun[2] / level
        lowest_ray = (points[:, 2] - rise * seen[:, 0]).min() + rise * (ahead - self._radii)
        between = (aside + self._radii >= left) & (aside - self._radii <= right)
        return self._solids[between & (ahead + self._radii >= back) & (self._tops >= lowest_ray)]


def behind_solids(corners: Floats, points: Floats, sun: Floats) -> Mask:
    """The points that closed meshes hide from the sun. ``corners`` has the shape (faces, 3, 3)."""
    hidden = np.zeros(len(points), dtype=bool)
    for point, _ in _hits(corners, points, sun):
        hidden[point] = True
    return hidden


def _hits(corners: Floats, points: Floats, sun: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Points, and the faces that look toward the sun and hide them, some at a time.

    Seen from the sun, a point is hidden if it lies in a face that is nearer. The points are sorted
    into strips, so that each face meets only those near it.
    """
    across = np.array([-sun[1], sun[0], 0.0]) if sun[2] < 1 - 1e-12 else np.array([1.0, 0, 0])
    across /= np.linalg.norm(across)
    view = np.stack([across, np.cross(sun, across), sun], axis=1)
    if not len(points) or not len(corners):
        return
    seen, faces = (points - points[0]) @ view, (corners - points[0]) @ view
    one, other = faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0]
    area = one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
    if not len(sunny := np.flatnonzero(area > 1e-9)):
        return
    faces, one, other, area = (values[sunny] for values in (faces, one, other, area))
    low, high = faces.min(axis=1), faces.max(axis=1)
    width = max(float(np.median(high[:, 0] - low[:, 0])) / 2, 0.5)
    span = 2 * max(np.abs(seen[:, 1]).max(), np.abs(faces[..., 1]).max()) + 1
    keys = np.floor(seen[:, 0] / width) * span + seen[:, 1]
    order = np.argsort(keys)
    first_strip = np.floor(low[:, 0] / width)
    in_strip, place = runs((np.floor(high[:, 0] / width) - first_strip + 1).astype(np.int64))
    strip = (first_strip[in_strip] + place) * span
    begin, end = (np.searchsorted(keys[order], strip + edge[in_strip, 1]) for edge in (low, high))
    for start in range(0, len(strip), _CHUNK):
        part = slice(start, start + _CHUNK)
        run, place = runs(end[part] - begin[part])
        face, point = in_strip[part][run], order[begin[part][run] + place]
        (x, y, depth), (ax, ay, az), (bx, by, bz) = (
            (seen[point] - faces[face, 0]).T, one[face].T, other[face].T,
        )  # fmt: skip
        a, b = (x * by - y * bx) / area[face], (ax * y - ay * x) / area[face]
        inside = (a >= -1e-9) & (b >= -1e-9) & (a + b <= 1 + 1e-9)
        hit = inside & (a * az + b * bz > depth)
        yield point[hit], sunny[face[hit]]
