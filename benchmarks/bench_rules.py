"""Rule automata.

Each of our times is that of ``Simulation.step``, as a user gets it: the rules, the new plan and
its entry in the history.
"""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np
from helpers.automata import HOUSE, begin, grid
from measuring import Figure, seconds
from scipy import ndimage

from terracell.core import Tessellation

FRAMES, TURNS = 300, 9
LIFE = {"rule": "B3/S23", "start density": 0.3, "frames": 100_000}
OURS = (
    "`Simulation.step` with its history, which keeps a busy frame as packed bits until it is read; "
    f"the mean of {FRAMES} frames from a random start, median of {TURNS} runs"
)


def _run(ground, stages, seed, frames=FRAMES, skipped=1) -> float:
    """The first frame of a stage also sets up its arrays, and is left out."""
    simulation = begin(ground, *stages, seed=seed)
    simulation.solve(stop_at=skipped)
    began = time.perf_counter()
    for _ in range(frames):
        simulation.step()
    took = time.perf_counter() - began
    assert simulation.frame == skipped + frames
    return took / frames


def _frame(ground, *stages, **span) -> float:
    return float(np.median([_run(ground, stages, seed, **span) for seed in range(5)]))


def _convolve(alive: np.ndarray) -> float:
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], dtype=np.uint8)

    def frame() -> np.ndarray:
        count = ndimage.convolve(alive, ring, mode="constant")
        return (count == 3) | ((count == 2) & (alive == 1))

    return seconds(frame, 15)


def _mesa(size: int) -> float:
    from mesa.examples.basic.conways_game_of_life.model import ConwaysGameOfLife

    model = ConwaysGameOfLife(size, size, LIFE["start density"])
    model.step()
    return seconds(model.step, 3)


def _cellpylib(alive: np.ndarray, memoize: bool) -> float:
    import cellpylib

    start, rule = alive[None].astype(int), cellpylib.game_of_life_rule
    return seconds(lambda: cellpylib.evolve2d(start, 3, rule, memoize=memoize), 1) / 2


def figures() -> Iterator[Figure]:
    for size in (256, 1024):
        ground, name = grid(size), f"Life on {size}² cells"
        alive = (begin(ground, LIFE).plan.use == HOUSE).reshape(size, size).astype(np.uint8)
        # The two take turns, so that a busy spell of the machine slows both.
        turns = np.array([(_run(ground, [LIFE], seed), _convolve(alive)) for seed in range(TURNS)])
        ours, ratio = float(np.median(turns[:, 0])), float(np.median(turns[:, 1] / turns[:, 0]))
        yield Figure(f"{name}, a frame", 1e3 * ours, "ms", OURS)
        method = "`scipy.ndimage.convolve` on bytes and the rule, with no history, in turn"
        yield Figure(f"{name}, against convolve", ratio, "×", method, 10)
        if size == 256:
            method = "`step` of Mesa's own example, with an agent a cell"
            yield Figure(f"{name}, against Mesa", _mesa(size) / ours, "×", method, 1000)
            theirs = min(_cellpylib(alive, memoize) for memoize in (False, True))
            method = "`evolve2d` with its own Life rule, the faster of plain and memoized"
            yield Figure(f"{name}, against CellPyLib", theirs / ours, "×", method, 1000)

    site, cells = grid(256)
    chance = _frame((site, cells), {**LIFE, "chance": 0.9}, frames=50)
    yield Figure("Life with chance on 256² cells", 1e3 * chance, "ms", "A frame, a byte a cell")
    plain = _frame((site, Tessellation(cells.polygons)), LIFE, frames=50)
    yield Figure("Life on 256² plain polygons", 1e3 * plain, "ms", "A frame, by a sparse matrix")

    blocks = {"rule": 7013, "start density": 0.5, "frames": 5}
    for name, vertical in (("8 + 1", "below"), ("26", "three floors")):
        settings = {"vertical": vertical, "most storeys": 20, "supported": "no", "frames": 99}
        took = _frame(grid(200), blocks, ("storey rules", settings), frames=10, skipped=25)
        method = "`Simulation.step` of rule 6114 with overhangs, once it has reached the top floor"
        yield Figure(
            f"200 × 200 × 20 storeys, {name} neighbours", 1e3 * took, "ms", method, at_most=10
        )
