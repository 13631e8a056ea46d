"""Small towns with building types, and their faults, measured afresh from the geometry."""

import networkx
import numpy as np
import shapely
from scipy.spatial import cKDTree

from terracell.core import Simulation
from terracell.core.models.buildings.types import BuildingType
from terracell.core.models.fitness.rows import SitePush
from terracell.core.scheme.ranges import Range
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Use, Uses
from terracell.core.site.site import Feature
from terracell.core.stage import StageSpec
from terracell.meshes.cells.kinds import make_cells

from .grounds import site_of

USES = Uses(
    [
        Use("flats", storeys=4, dwelling_size=85),
        Use("houses", storeys=2, dwelling_size=120),
        Use("towers", storeys=8, dwelling_size=85),
        Use("shops", storey_height=4),
        Use("garden", kind="open"),
        Use("street", kind="street"),
    ]
)
FLATS = BuildingType(
    "block", ("flats",), "block of flats", 100, 15, 26, 11, 13, 0.5, 2, 6, 3, 6, 90
)
ROW = BuildingType("row", ("houses",), "row house", 70, 5, 7, 9, 11, 2, 1.5, 6, 2, 3, 45, "pitched")
VILLA = BuildingType(
    "villa", ("houses",), "detached", 30, 8, 11, 9, 11, 4, 3, 7, 1, 2, 0, "pitched"
)
TOWER = BuildingType(
    "tower", ("towers",), "tower", 100, 18, 20, 16, 16, 0.5, 2, 7, 7, 10, 90,
    ground_floor_use="shops", podium_storeys=2, podium_margin=5,
)  # fmt: skip
TYPES = (FLATS, ROW, VILLA, TOWER)
GROW = StageSpec.of("fitness", {"frames": 6, "site when on": 1, "variation": 0})
STEER = StageSpec.of("steering", {"frames": 40, "pace": 0.4, "site when on": 1})
BUILD, HEIGHTS = StageSpec.of("buildings"), StageSpec.of("heights")


def all_over(use, push=3):
    return SitePush(Range("area", 0), use, push)


def roads(*lines, width=10):
    return Feature("road", shapely.MultiLineString(lines), "road", width)


def ring_road(width, depth):
    """Its kerb is the boundary of a site of that size."""
    return roads(shapely.box(-5, -5, width + 5, depth + 5).exterior.coords)


def town(*rows, size=(80, 70), features=None, surface="flat", stages=(GROW, BUILD), kind="grid"):
    site = site_of(
        surface, *size, 5.0, features=(ring_road(*size),) if features is None else features
    )
    return Simulation(site, make_cells(site, kind, 10), Rules(USES, rows), stages)


def gaps(footprints, within):
    """The pairs of footprints that are within a distance, and their distances."""
    one, other = shapely.STRtree(footprints).query(footprints, "dwithin", distance=within)
    one, other = one[one < other], other[one < other]
    return one, other, shapely.distance(footprints[one], footprints[other])


def joined_groups(footprints):
    one, other, _ = gaps(footprints, 1e-6)
    graph = networkx.empty_graph(len(footprints))
    graph.add_edges_from(zip(one.tolist(), other.tolist()))
    return [sorted(group) for group in networkx.connected_components(graph)]


def least_angle(footprint):
    corners = shapely.get_coordinates(shapely.normalize(footprint.simplify(0.02)).exterior)[::-1]
    heading = np.arctan2(*np.diff(corners, axis=0).T[::-1])
    return (180 - ((np.degrees(heading - np.roll(heading, 1)) + 180) % 360 - 180)).min()


def overlap(shapes):
    """The m² that some polygons share."""
    return shapely.area(shapes).sum() - shapely.union_all(shapes).area


def faults(plan):
    """How many buildings break each geometric line. All should be 0."""
    buildings, shapes = plan.buildings, plan.buildings.footprints
    roads = [road.surface for road in plan.site.of_kind("road")]
    paved = shapely.union_all([plan.paving.outline] if len(plan.segments) else roads)
    streams = [stream.surface for stream in plan.site.of_kind("stream")]
    kept = shapely.union_all([paved, *streams, *plan.paths.surfaces, *plan.site.context.footprints])
    cores, apart = shapely.buffer(shapes, -0.005, join_style="mitre"), gaps(shapes, 2.5)[2]
    return {
        "slit": int((apart > 1e-5).sum()),
        "overlapping": len(gaps(cores, 0)[0]),
        "on a street": int(shapely.intersects(kept, cores).sum()),
        "over the boundary": int((~shapely.contains(plan.site.boundary, cores)).sum()),
        "no frontage": int((shapely.distance(paved, shapes) > 12).sum()),
        "sharp": sum(least_angle(shape) < 70 for shape in shapes),
        "narrow": int(shapely.is_empty(shapely.buffer(shapes, -2.2, join_style="mitre")).sum()),
        "off its plot": int((~shapely.contains(plan.plots.outlines[buildings.plot], cores)).sum()),
        "sharing a plot": len(shapes) - len(set(buildings.plot.tolist())),
    }


def of_the_nearest_cell(plan):
    """The share of the buildings that have the use of the built cell nearest to them."""
    cells, middles = np.flatnonzero(plan.built), shapely.centroid(plan.buildings.footprints)
    nearest = cKDTree(plan.cells.centres[cells]).query(shapely.get_coordinates(middles))[1]
    return float(np.mean(plan.use[cells[nearest]] == plan.buildings.use))


def assert_sound(plan):
    assert len(plan.buildings)
    assert not (found := {name: count for name, count in faults(plan).items() if count}), found
    assert overlap(plan.plots.outlines) < 0.5
    assert shapely.is_valid(plan.plots.outlines).all()


def beyond_daylight(buildings, daylight=8.0, outlook=6.0):
    """The share of the floor that is far from any wall with clear ground before it."""
    tree, dark = shapely.STRtree(buildings.footprints), []
    for shape in shapely.normalize(buildings.footprints):
        ring = shapely.get_coordinates(shapely.segmentize(shape.exterior, 2.0))
        middles, along = (ring[1:] + ring[:-1]) / 2, np.diff(ring, axis=0)
        outward = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        rays = shapely.linestrings(
            np.stack([middles + 0.06 * outward, middles + outlook * outward], 1)
        )
        windows = np.delete(middles, tree.query(rays, "intersects")[0], axis=0)
        west, south, east, north = shape.bounds
        grid = np.mgrid[west + 0.5 : east, south + 0.5 : north].reshape(2, -1).T
        grid = grid[shapely.contains_xy(shape, *grid.T)]
        dark.append(np.mean(cKDTree(windows).query(grid)[0] > daylight))
    return float(np.average(dark, weights=buildings.floor_areas))
