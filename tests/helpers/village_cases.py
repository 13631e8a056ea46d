"""Small villages to test, and the x–y syntax checked the slow way."""

import networkx as nx
import numpy as np
import shapely

from terracell.core.run.simulation import Simulation
from terracell.core.scheme.rules import Rules
from terracell.core.scheme.uses import Uses
from terracell.core.stage import StageSpec
from terracell.study.examples.village import USES

USE = {use.name: index for index, use in enumerate(USES)}


def village(site, cells, rows=(), seed=1, **settings):
    values = {name.replace("_", " "): value for name, value in settings.items()}
    rules = Rules(Uses(USES), tuple(rows))
    return Simulation(site, cells, rules, [StageSpec.of("village", values)], seed)


def one_seed(site, cells, chance, seed):
    """The share of the cells that the automaton alone develops from the middle one."""
    simulation = village(site, cells, seed=seed, agents=0, chance_closed=chance, frames=1000)
    simulation.pin(len(cells) // 2, "access")
    simulation.reset()
    return float(np.mean(simulation.solve().plan.use >= 0))


def edge_graph(cells):
    """Which cells share an edge, from their polygons alone."""
    one, other = shapely.STRtree(cells.polygons).query(cells.polygons, "intersects")
    shared = shapely.length(shapely.intersection(cells.polygons[one], cells.polygons[other]))
    graph = nx.empty_graph(len(cells))
    graph.add_edges_from((a, b) for a, b, length in zip(one, other, shared) if a < b and length > 0)
    return graph


def syntax_faults(plan, graph, seeds):
    """The houses with no door, and the lanes and squares that lead to no seed."""
    ways = set(np.flatnonzero(np.isin(plan.use, [USE["access"], USE["square"]])))
    houses = np.flatnonzero(plan.built & ~plan.fixed)
    doorless = [cell for cell in houses if not ways & set(graph[cell])]
    pieces = nx.connected_components(graph.subgraph(ways))
    return doorless, [piece for piece in pieces if not seeds[list(piece)].any()]
