from dataclasses import replace

import numpy as np
import pytest
import shapely
from helpers.ray_tracer import hidden, open_spots, scene
from helpers.town_files import CORNER, geojson, line, study_in

from terracell.core.measures.sunlight import sun_hours
from terracell.core.site.sun import day_of_sun


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """A small hill town on a rolling slope, with neighbours on three sides."""
    folder = tmp_path_factory.mktemp("town")
    y, x = np.mgrid[150:-61:-6, -60:181:6]
    west, south = CORNER - 60
    header = f"ncols 41\nnrows 36\nxllcenter {west}\nyllcenter {south}\ncellsize 6"
    heights = 100 + 0.08 * y + 4 * np.sin(x / 35)
    np.savetxt(folder / "ground.asc", heights, header=header, comments="")
    boxes = shapely.box(
        [-40, 20, 70, 130], [10, -45, -40, 20], [-12, 55, 110, 150], [60, -20, -22, 70]
    )
    houses = geojson(folder / "b.geojson", *zip(boxes, ({"height": h} for h in (14, 30, 9, 21))))
    roads = geojson(folder / "r.geojson", line((-50, -5), (170, -5)))
    files = {"terrain": folder / "ground.asc", "buildings": houses, "roads": roads}
    return study_in(folder, "hill-town", {"cell size": 12}, **files).run().plan


@pytest.mark.parametrize("month", [3, 12])
def test_sun_hours_agree_with_a_plain_ray_tracer(plan, month):
    plan.site = replace(plan.site, sun_date=(month, 21))
    triangles, points, (suns, step) = scene(plan), open_spots(plan, 60), day_of_sun(plan.site)
    traced = step * sum(~hidden(triangles, points, sun) for sun in suns)
    assert plan.finished_ground is not None
    assert len(plan.massing.roofs.faces)
    assert np.ptp(traced) > 4
    assert (np.abs(sun_hours(plan, points) - traced) <= 0.5).mean() >= 0.95
