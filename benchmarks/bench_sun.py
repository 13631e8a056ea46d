"""Sun hours in a town

`hill-town` among existing buildings, against Embree's rays through every triangle of the scene.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from helpers.ray_tracer import open_spots, scene
from measuring import Figure, seconds

from terracell.core import Plan
from terracell.core.measures.sunlight import sun_hours
from terracell.core.site.existing import DrawnBuildings
from terracell.core.site.site import Feature, Site
from terracell.core.site.sun import sun_positions
from terracell.core.site.town import in_town
from terracell.study import Study, new_study

POINTS, MINUTES = 3000, 5


def _among_neighbours(site: Site) -> Site:
    """With a building every 16 m round it, from 6 to 30 m high."""
    west, south, east, north = site.boundary.bounds
    x, y = np.mgrid[west - 240 : east + 240 : 16, south - 240 : north + 240 : 16].reshape(2, -1)
    boxes = shapely.box(x, y, x + 11, y + 9)
    boxes = boxes[shapely.distance(boxes, site.boundary) > 5]
    drawn = DrawnBuildings.of(boxes, np.random.default_rng(1).uniform(6, 30, len(boxes)))
    town = Feature("town", shapely.multipolygons(boxes), "building", buildings=drawn)
    return replace(site, context=in_town(replace(site, features=(town,))).context)


def _by_embree(plan: Plan, points: np.ndarray) -> np.ndarray:
    from embreex import mesh_construction, rtcore_scene

    site, world = plan.site, rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(world, (scene(plan) - points[0]).astype(np.float32))
    starts, times = (points - points[0]).astype(np.float32), np.arange(0, 24, MINUTES / 60)
    bearings, altitudes = sun_positions(site.latitude, *site.sun_date, times + MINUTES / 120)
    suns = site.towards(bearings, altitudes)[altitudes > 0].astype(np.float32)
    return sum(world.run(starts, np.tile(sun, (len(starts), 1))) < 0 for sun in suns) * MINUTES / 60


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        plan = Study(new_study("hill-town", folder)).run().plan
    points, town = open_spots(plan, POINTS), _among_neighbours(plan.site)
    alone = seconds(lambda: sun_hours(plan, points), 3)
    for month in (12, 3):
        plan.site = replace(town, sun_date=(month, 21))
        apart = np.abs(sun_hours(plan, points) - _by_embree(plan, points))
        yield Figure(
            f"Points within half an hour of Embree, on the 21st of month {month}",
            100 * float((apart <= 0.5).mean()),
            "%",
            f"{len(points):,} points on open ground. Embree has the sun every {MINUTES} minutes.",
            at_least=95,
        )
    yield Figure(
        f"Time to trace the sun among {len(town.context):,} neighbours",
        seconds(lambda: sun_hours(plan, points), 3) / alone,
        "× the time with none",
        f"The same points, which take {alone:.1f} s with none.",
    )
