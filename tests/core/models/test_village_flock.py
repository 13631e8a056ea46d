import cmath
import math

import numpy as np
import pytest
import shapely
from helpers.grounds import flat_grid, site_of

from terracell.core.models.village import flock
from terracell.core.models.village.flock import BLUE, GREEN, YELLOW, Flight
from terracell.core.models.village.settings import VillageSettings
from terracell.meshes.cells.kinds import make_cells


def plain_steering(flight, colour, size, settings):
    """The paper's rules, an agent at a time."""
    places, headings, _ = flight
    for place, heading in zip(places, headings):
        others = sorted(range(len(places)), key=lambda other: abs(places[other] - place))
        seen = [
            (other, way)
            for other in others[1 : flock.MOST_SEEN + 1]
            if abs(way := places[other] - place) < settings.vision * size
            and abs(math.degrees(cmath.phase(way / heading))) <= settings.field_of_view / 2
        ]
        turn = sum(settings.alignment * headings[other] / len(seen) for other, _ in seen)
        if seen and abs(seen[0][1]) < settings.personal_space * size:
            turn -= settings.separation * seen[0][1] / abs(seen[0][1])
        else:
            for other, way in seen:
                lure = {YELLOW: -1, GREEN: 0, BLUE: 1}[colour[other]]
                turn += settings.cohesion * lure * way / abs(way) / len(seen)
        yield turn


@pytest.mark.parametrize("agents", [1, 5, 150])
def test_steering_is_that_of_one_agent_at_a_time(agents):
    random, settings = np.random.default_rng(1), VillageSettings()
    flight = flock.released(flat_grid(15, 15)[1], agents, random)
    colour = random.integers(0, 3, agents)
    expected = list(plain_steering(flight, colour, 10, settings))
    assert flock.steering(flight, colour, 10, settings) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("other", "colour", "turn"),
    [(20j, BLUE, 1j), (20j, GREEN, 0), (20j, YELLOW, -1j), (2j, BLUE, -1.5j), (-20, BLUE, 0)],
    ids=["seeks blue", "ignores green", "shuns yellow", "parts from any", "is blind behind"],
)
def test_an_agent_flying_east(other, colour, turn):
    flight = Flight(np.array([0j, other]), np.ones(2, complex), np.zeros(2, int))
    found = flock.steering(flight, np.array([YELLOW, colour]), 10, VillageSettings(alignment=0))
    assert found[0] == pytest.approx(turn)


@pytest.mark.parametrize(("level", "metres"), [(0.0, 15), (0.4, 6), (0.9, 3)])
def test_the_more_sensitive_the_ground_the_slower_the_agent(level, metres):
    cells = flat_grid(9, 9)[1]
    flight = Flight(np.array([45 + 45j]), np.ones(1, complex), np.array([40]))
    after = flock.flown(
        flight, cells, np.full(81, level), VillageSettings(), np.random.default_rng(0)
    )
    assert abs(after.places - flight.places) == pytest.approx([metres])


def test_the_flock_stays_inside_a_crooked_boundary_with_a_hole_and_never_stops():
    boundary = shapely.box(0, 0, 200, 200) - shapely.box(60, 60, 140, 200)
    boundary -= shapely.Point(100, 30).buffer(15)
    cells = make_cells(site_of(boundary=boundary), "voronoi", 10)
    random = np.random.default_rng(2)
    flight, levels = flock.released(cells, 100, random), random.random(len(cells))
    for _ in range(60):
        before, flight = flight, flock.flown(flight, cells, levels, VillageSettings(), random)
        x, y = flight.places.real, flight.places.imag
        assert shapely.intersects_xy(boundary, x, y).all()
        assert shapely.intersects_xy(cells.polygons[flight.under], x, y).all()
        assert (flight.places != before.places).all()
