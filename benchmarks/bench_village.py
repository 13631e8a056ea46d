"""Popov's village."""

from __future__ import annotations

from dataclasses import replace

import shapely
from measuring import Figure, seconds
from trials import example, flock_effect, started

from terracell.core.site.site import Site
from terracell.core.site.terrain import Terrain
from terracell.meshes.cells.kinds import make_cells
from terracell.study.site.loading import LoadedSite

FRAMES = 150


def enlarged(site, times):
    """The same site with so many times the area, in the same 10 m cells."""
    scale, old = times**0.5, site.terrain

    def grown(geometry):
        return shapely.transform(geometry, lambda xy: xy * scale)

    origin, spacing = ((x * scale, y * scale) for x, y in (old.origin, old.spacing))
    terrain = Terrain(old.heights * scale, origin, spacing, grown(old.outline))
    features = tuple(replace(item, geometry=grown(item.geometry)) for item in site.features)
    site = Site(terrain, grown(site.boundary), features)
    return LoadedSite(site, make_cells(site, "grid", 10))


def frame_ms(study, ground, agents):
    waiting = [started(study, 1, ground, agents=agents) for _ in range(3)]
    return 1000 * seconds(lambda: waiting.pop().solve(stop_at=FRAMES), 3) / FRAMES


def figures():
    study = example("village")
    small = frame_ms(study, study.ground(), 500)
    large = frame_ms(study, enlarged(study.ground().site, 10), 5000)
    method = f"The mean of the first {FRAMES} frames: automaton, flock and uses."
    yield Figure("A frame of the example, 500 agents", small, "ms", method, at_most=5)
    method = "The example's site enlarged, in the same cells, divided by the figure above."
    yield Figure("5,000 agents on ten times the area", large / small, "×", method, at_most=15)
    cut, kept, gathering = flock_effect(study)
    method = "The example, 20 seeds, against `agents=0`."
    yield Figure("Less building on the most sensitive fifth", 100 * cut, "%", method, at_least=80)
    yield Figure("Building kept on the rest", 100 * kept, "%", method, at_least=60)
    method = "Agents per hectare on that fifth, divided by those on the rest, over the whole run."
    yield Figure("The flock gathers there", gathering, "×", method, at_least=2)
