"""The Relations and Clusters sheets."""

from __future__ import annotations

from ....core.models.fitness.rows import Cluster, Relation
from ..sheet import Sheet


class RelationsSheet(Sheet):
    name = "Relations"
    note = "Pushes that no compass gives: by the slope, across open space, by density, or afar."
    order = 50
    row_type = Relation
    weights = ("push",)


class ClustersSheet(Sheet):
    name = "Clusters"
    note = "What a group of cells does once it has kept its use: settle the pattern, or break it."
    order = 60
    row_type = Cluster
    weights = ("own push", "rose push")


SHEETS = (RelationsSheet, ClustersSheet)
