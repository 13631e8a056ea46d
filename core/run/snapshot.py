"""A simulation as plain values, and back. Saved runs are these, so their keys never change."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ..geometry.contacts import Contacts
from ..scheme.plan import Plan
from ..scheme.rules import Rules
from ..scheme.uses import Uses
from ..site.tessellation import Grid, Tessellation
from ..stage import StageSpec, models
from .history import History
from .simulation import Simulation, Turn

Snapshot = dict[str, Any]


def snapshot(simulation: Simulation) -> Snapshot:
    """All that a simulation needs to carry on, its site and cells included."""
    rules, history = simulation.rules, simulation.history
    return {
        "site": simulation.start.site,
        "cells": _cells(simulation.start.cells),
        "uses": list(rules.uses),
        "rules": rules.rows,
        "stages": [
            {"name": spec.name, "model": spec.model.model, "settings": vars(spec.settings)}
            for spec in simulation.specs
        ],
        "seed": simulation.seed,
        "pins": simulation.pins,
        "turns": [_turn(turn) for turn in simulation.turns],
        "history": {"first": history.first, "changes": history.changes, "last": history.last},
    }


def restore(saved: Snapshot) -> Simulation:
    """The simulation of a snapshot. It goes on exactly as the original would."""
    rules = Rules(Uses(saved["uses"]), saved["rules"])
    specs = [
        StageSpec(item["name"], model, model.Settings(**item["settings"]))
        for item in saved["stages"]
        for model in [models()[item["model"]]]
    ]
    simulation = Simulation(saved["site"], _from_cells(saved["cells"]), rules, specs, saved["seed"])
    simulation.pins = saved["pins"]
    simulation.turns = [
        _from_turn(turn, spec, simulation.start, rules) for turn, spec in zip(saved["turns"], specs)
    ]
    simulation.history = History(saved["history"]["first"])
    simulation.history.changes = saved["history"]["changes"]
    simulation.history.last = saved["history"]["last"]
    return simulation


def _cells(cells: Tessellation) -> Snapshot:
    conditions = dict(cells.conditions)
    if isinstance(cells, Grid):
        grid = (cells.shape, cells.spacing, cells.corner, cells.angle)
        return {"grid": grid, "conditions": conditions}
    return {"polygons": cells.polygons, "contacts": tuple(cells.contacts), "conditions": conditions}


def _from_cells(saved: Snapshot) -> Tessellation:
    if "grid" in saved:
        return Grid(*saved["grid"]).with_conditions(saved["conditions"])
    cells = Tessellation(saved["polygons"], Contacts(*saved["contacts"]))
    return cells.with_conditions(saved["conditions"])


_OF_PLAN = ("use", "fixed", "stack", "conditions", "outlines")
_OF_STAGE = ("frame", "ended", "warnings")
_OF_TURN = ("first_frame", "extra_frames", "seconds", "finished")


def _turn(turn: Turn) -> Snapshot:
    stage, plan = turn.stage, turn.stage.plan
    return {
        "turn": {name: getattr(turn, name) for name in _OF_TURN},
        "stage": {name: getattr(stage, name) for name in _OF_STAGE},
        "state": {name: getattr(stage, name) for name in (*stage.cell_state, *stage.other_state)},
        "random": stage.random.bit_generator.state,
        "plan": {name: getattr(plan, name) for name in _OF_PLAN},
        "streets": None if plan.streets is None else _streets(plan.streets),
    }


def _from_turn(saved: Snapshot, spec: StageSpec, start: Plan, rules: Rules) -> Turn:
    plan = start.copy()
    for name in _OF_PLAN:
        setattr(plan, name, saved["plan"][name])
    plan.streets = None if saved["streets"] is None else _from_streets(saved["streets"])
    random = np.random.default_rng(0)
    random.bit_generator.state = saved["random"]
    stage = spec.model(plan, rules, spec.settings, random)
    for name in _OF_STAGE:
        setattr(stage, name, saved["stage"][name])
    for name in (*stage.cell_state, *stage.other_state):
        setattr(stage, name, saved["state"][name])
    stage.prepare()
    return dataclasses.replace(Turn(spec, stage, 0), **saved["turn"])


def _streets(graph: Any) -> Snapshot:
    """The graph, with its edges in an order that gives each node its neighbours in their order."""
    import networkx as nx

    before = nx.DiGraph()
    for node, neighbours in graph.adjacency():
        nx.add_path(before, [(min(node, other), max(node, other)) for other in neighbours])
    edges = [[*ends, graph.edges[ends]] for ends in nx.topological_sort(before)]
    return {"graph": graph.graph, "nodes": list(graph.nodes(data=True)), "edges": edges}


def _from_streets(saved: Snapshot) -> Any:
    import networkx as nx

    graph = nx.Graph()
    graph.graph.update(saved["graph"])
    graph.add_nodes_from(saved["nodes"])
    graph.add_edges_from(saved["edges"])
    return graph
