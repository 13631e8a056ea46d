"""A street along a slope with two buildings and a neighbour, whose drawings are known by hand."""

from dataclasses import replace

import networkx
import numpy as np
import shapely

from helpers.drawn import BLUE, RED, plan_of
from helpers.grounds import site_of
from terracell.core.scheme.buildings import Buildings, Parts
from terracell.core.scheme.plots import Plots
from terracell.core.site.context import Context
from terracell.meshes.cells.kinds import make_cells

CREDIT = "© The town's own survey"


def small_scheme(slope=0.2):
    """The site spans 20 to 100 m each way, and the ground is at ``slope * (y - 60)``.

    The street is 10 m wide, level along y = 60. North of it a blue house, from (40, 68) to
    (52, 78), has a ridge along x, 10 m up. South of it red flats stand on a blue podium. The
    neighbour, from (40, 104) to (60, 114), is outside the site, with its top at 25 m.
    """
    site = site_of(lambda x, y: slope * y, 120, 120, boundary=shapely.box(20, 20, 100, 100))
    levels = (np.array([level]) for level in (slope * 44, 25.0, 25 - slope * 49))
    town = Context(np.array([shapely.box(40, 104, 60, 114)]), *levels, site.terrain.outline)
    site = replace(site, context=replace(town, credits=(CREDIT,)))
    plan = plan_of(site, make_cells(site, "grid", 10), [(45, 75, BLUE), (45, 45, RED)])
    path = np.array([[20.0, 60, 0], [100, 60, 0]])
    street = {"path": path, "width": 10.0, "pavement": 2.0, "street_class": "street"}
    plan.streets = networkx.Graph([(0, 1, street)])
    networkx.set_node_attributes(plan.streets, dict(enumerate(path)), "xyz")
    plan.plots = Plots(shapely.box(35, [65, 30], 65, [90, 55]))
    parts = Parts(
        building=np.array([0, 1, 1]),
        use=np.array([BLUE, BLUE, RED]),
        footprints=shapely.box([40, 40, 44], [68, 38, 40], [52, 60, 56], [78, 52, 50]),
        level=np.array([0, 0, 1]),
        storeys=np.array([2, 1, 4]),
        bottom=np.array([0.0, -22 * slope, 3]),
        floor=np.array([0.0, 0, 3]),
        top=np.array([6.0, 3, 15]),
        roof_rise=np.array([4.0, 0, 0]),
        ridge_direction=np.zeros(3),
        floor_areas=np.array([240.0, 280, 480]),
        dwellings=np.array([1.0, 0, 6]),
    )
    cells = plan.cells.locate(np.array([[45.0, 75], [45, 45]]))
    types = np.array(["villa", "<b>flats</b>"])
    plan.buildings = Buildings(
        np.array([BLUE, RED]), types, np.arange(2), cells, np.zeros(2), parts
    )
    return plan
