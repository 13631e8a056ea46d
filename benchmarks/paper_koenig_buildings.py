"""Koenig's building level: the counting rules in plan, and storeys."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from helpers.automata import begin, grid, run
from pages import save_panels, table_rows
from trials import example

from terracell.core.measures.density import density, light_and_air
from terracell.report.massing.picture import view_massing
from terracell.report.plan.thumbnail import thumbnail

RULES = (
    ("8114", 0.5, 0.72), ("7013", 0.5, 0.61), ("5012", 0.5, 0.46), ("3011", 0.5, 0.37),
    ("4010", 0.3, 0.21), ("3010", 0.3, 0.10),
)  # fmt: skip
STOREYS = (("7013", "6114", "vertex", "8 + 1"), ("5012", "4011", "edge", "4 + 1"))
VIEW = (650, 430)


def _among_streets(rule: str, size: int, spacing: int, *later):
    plan = {"rule": rule, "start density": 0.5, "greens": "green"}
    simulation = begin(grid(size), plan, *later)
    on_street = (np.indices((size, size)) % spacing == 0).any(axis=0)
    simulation.pin(np.flatnonzero(on_street), "street")
    return simulation.solve()


def section(pictures: Path) -> str:
    flat, images, misses = [], {}, []
    for rule, start, paper in RULES:
        settings = {"rule": rule, "start density": start, "frames": 100}
        plan = run(grid(200), settings).plan
        misses.append(abs(density(plan) - paper))
        airy = (f"{light_and_air(plan, sides):.0%}" for sides in (1, 2))
        flat.append([rule, start, f"{paper:.2f}", f"{density(plan):.3f}", *airy])
        images[rule] = thumbnail(run(grid(49), settings).plan, 392)
    for rule, spacing in (("7013", 16), ("5012", 12)):
        images[f"{rule} among streets"] = thumbnail(_among_streets(rule, 49, spacing).plan, 392)
    save_panels(images, 4, pictures / "koenig-counting.png")

    stacked, images = [], {}
    for ground, rule, by, name in STOREYS:
        for supported in ("no", "yes"):
            settings = {"rule": rule, "neighbourhood": by, "supported": supported}
            result = _among_streets(ground, 25, 12, ("storey rules", settings))
            found = result.stages[1].figures
            hanging = f"{found['share_of_upper_storeys_unsupported']:.0%}"
            plan, ratio = result.plan, f"{found['floor_area_ratio']:.2f}"
            capped = f"{np.mean(plan.storeys()[plan.built] == 8):.0%}"
            stacked.append([ground, rule, name, supported, hanging, capped, ratio])
            title = f"{rule}, {'supported' if supported == 'yes' else 'literal'}"
            images[title] = view_massing(result.plan, VIEW).image
    for name in ("free-growth", "hill-blocks"):
        images[name] = view_massing(example(name).run().plan, VIEW).image
    save_panels(images, 2, pictures / "koenig-storeys.png", 11)
    return f"""## Koenig: the building level

R. Koenig, "Generating urban structures", section 3.3. Our six densities are within
{max(misses):.3f} of his.

![Six counting rules, and two of them among streets](pictures/koenig-counting.png)

After 100 frames on 200 × 200 cells, with [equation 3.19 corrected](rule-automata.md#shorthands):

| Rule | Start density | His density | Ours | Houses with an open side | With two |
|---|---|---|---|---|---|
{table_rows(flat)}

He finds that 7013 gives nearly every house an open side, and that 5012 gives it two.

![Storeys grown by rules](pictures/koenig-storeys.png)

He gives no figures in 3D. Ours are after 20 frames, on 25 × 25 cells with streets, and
with at most 8 storeys:

| Plan | 3D rule | Neighbours | Supported | Upper storeys with nothing below | Buildings with all 8 | Floor area ratio |
|---|---|---|---|---|---|---|
{table_rows(stacked)}
"""
