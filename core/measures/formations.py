"""The formations that buildings make on their cells: courts, rows and clusters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Ints, Mask
from ..scheme.plan import Plan
from ..site.patches import patch_sizes, patches

_ENCLOSED = 0.5
"""Open ground is a court if buildings line more than this share of its edge."""
_LARGEST_COURT = 5000.0
"""In m². Open ground much over 70 m across is a park, whatever stands round it."""
_SHORTEST_ROW = 3
"""In cells. Two are a pair."""


class Formations(NamedTuple):
    """Each as patches of cells, numbered from 0, with -1 for the other cells."""

    courts: Ints
    """Patches of one open use that buildings enclose."""
    rows: Ints
    """Three or more built cells in a line, straight or bent, that is one cell wide."""
    clusters: Ints
    """Built cells that stand two or more deep."""
    on_courts: Mask
    """The built cells that share an edge with a court."""


def formations(plan: Plan) -> Formations:
    edges, built = plan.cells.neighbours("edge"), plan.built
    courts, deep = _courts(plan), _two_deep(plan)
    lines = patch_sizes(patches(edges, built & ~deep)) >= _SHORTEST_ROW
    on_courts = built & (edges @ (courts >= 0) > 0)
    return Formations(courts, patches(edges, lines), patches(edges, deep), on_courts)


def formation_figures(plan: Plan) -> dict[str, float]:
    """How many there are of each, and the share of the built cells that is part of one."""
    found, built = formations(plan), max(int(plan.built.sum()), 1)
    return {
        "courts": int(found.courts.max()) + 1,
        "rows": int(found.rows.max()) + 1,
        "clusters": int(found.clusters.max()) + 1,
        "share_on_courts": round(int(found.on_courts.sum()) / built, 3),
        "share_in_rows": round(int((found.rows >= 0).sum()) / built, 3),
        "share_in_clusters": round(int((found.clusters >= 0).sum()) / built, 3),
    }


def _courts(plan: Plan) -> Ints:
    cells, built = plan.cells, plan.built
    edges, (one, other, length) = cells.neighbours("edge"), cells.contacts

    def along(wanted: Mask, of_other: Mask) -> np.ndarray:
        """For each cell, the length of the wanted contacts, seen from either side."""
        own = np.bincount(one, length * wanted, len(cells))
        return own + np.bincount(other, length * of_other, len(cells))

    alike = plan.use[one] == plan.use[other]
    outer, lined = cells.perimeters - along(alike, alike), along(built[other], built[one])
    courts = np.full(len(cells), -1)
    for use in np.flatnonzero(plan.uses.open):
        patch = patches(edges, plan.use == use)
        enclosed = np.bincount(patch + 1, lined - _ENCLOSED * outer) > 1e-6
        enclosed &= np.bincount(patch + 1, cells.areas) <= _LARGEST_COURT
        enclosed[0] = False
        chosen = enclosed[patch + 1]
        courts[chosen] = courts.max() + np.cumsum(enclosed)[patch + 1][chosen]
    return courts


def _two_deep(plan: Plan) -> Mask:
    """The built cells on a ring of three or four built cells, which is too tight to hold any."""
    built = np.flatnonzero(plan.built)
    deep = np.zeros(len(plan.cells), dtype=bool)
    if len(built):
        links = plan.cells.neighbours("edge")[built][:, built]
        ways = (links @ links + links).tocoo()
        deep[built[ways.row[(ways.data >= 2) & (ways.row != ways.col)]]] = True
    return deep
