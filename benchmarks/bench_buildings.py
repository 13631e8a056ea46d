"""Buildings on plots, in a hill town and an urban quarter."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from helpers.schemes import beyond_daylight, faults, of_the_nearest_cell
from measuring import Figure

from terracell.study import Study, new_study
from terracell.study.examples.site_files import write_drawing

RASTERS = Path(__file__).resolve().parents[2] / "shared" / "sites" / "raster"
SEEDS = (1, 2, 3)
PLOTS = {
    "1 ha": shapely.box(0, 0, 120, 84),
    "3 ha, L-shaped": shapely.box(0, 0, 220, 185) - shapely.box(110, 90, 220, 185),
    "20 ha": shapely.box(0, 0, 520, 385),
}


def _studies(folder: Path) -> Iterator[tuple[str, Path]]:
    yield "`hill-town`", new_study("hill-town", folder / "town")
    for name in ("volcano2.tif", "hugo_site.asc"):
        if (RASTERS / name).exists():
            yield (
                f"`hill-town` on {name}",
                new_study("hill-town", folder / name[:4], terrain=RASTERS / name),
            )
    yield "`quarter`", new_study("quarter", folder / "quarter")
    for number, (name, outline) in enumerate(PLOTS.items()):
        write_drawing(drawing := folder / f"plot{number}.dxf", {"BOUNDARY": outline})
        yield f"`quarter` on {name}", new_study("quarter", folder / str(number), boundary=drawing)


def _measured(study: Study) -> dict[str, float]:
    result = study.run()
    plan = result.plan
    far = next(line for line in result.brief if line.name == "target far")
    shares = [abs(line.achieved - line.wanted) for line in result.brief if line.of == "floor area"]
    floor = shapely.area(plan.massing.footprints) @ plan.massing.storeys
    return {
        "faults": sum(faults(plan).values()),
        "dark": 100 * beyond_daylight(plan.buildings),
        "far": 100 * abs(floor / plan.site.boundary.area / far.wanted - 1),
        "share": max(shares, default=np.nan),
        "strays": 100 * (1 - of_the_nearest_cell(plan)),
        "hectares": plan.site.boundary.area / 1e4,
    }


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for name, path in _studies(Path(folder)):
            runs = [_measured(Study(path, {"seed": seed})) for seed in SEEDS]
            worst = {key: max(run[key] for run in runs) for key in runs[0]}
            how = "The worst of three seeds: slits, overlaps, no frontage, under 70° or 4.4 m"
            yield Figure(f"{name}: bad buildings", worst["faults"], "", how, at_most=0)
            how = "Over 8 m from a wall with 6 m clear before it"
            yield Figure(f"{name}: floor beyond daylight", worst["dark"], "%", how, at_most=3)
            most, how = 1 if worst["hectares"] >= 3 else 2, "From the footprints and storeys"
            yield Figure(f"{name}: floor area off its target", worst["far"], "%", how, at_most=most)
            if worst["hectares"] > 10 and np.isfinite(worst["share"]):
                yield Figure(
                    f"{name}: a share off its target",
                    worst["share"],
                    "points",
                    "The worst of three seeds",
                    at_most=3,
                )
            text = f"{name}: buildings without the use of the nearest built cell"
            yield Figure(text, worst["strays"], "%", "From their middles", at_most=15)
