"""Redraw the README's and the manual's own pictures: ``python docs/make_pictures.py``."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from terracell.core import Result
from terracell.core.geometry.shapes import sides
from terracell.meshes.cells.kinds import CELL_KINDS, make_cells
from terracell.report.graphics.palette import CONTOUR, FEATURES, INK
from terracell.report.massing.picture import view_massing
from terracell.report.massing.street_view import view_street
from terracell.report.plan.earthworks import draw_earthworks
from terracell.report.plan.picture import draw_plan
from terracell.report.section.picture import draw_section
from terracell.report.web.pages import write_report
from terracell.study import Study, new_study

HERE = Path(__file__).resolve().parent
PICTURES = HERE / "pictures"


def kinds_of_cells(study: Study) -> Figure:
    site = study.ground().site
    figure = Figure(figsize=(16, 4.3), dpi=100, layout="constrained")
    for axes, kind in zip(figure.subplots(1, len(CELL_KINDS)), CELL_KINDS):
        start, end, _ = sides(make_cells(site, kind).polygons)
        axes.contour(
            *site.terrain.axes, site.terrain.heights, 40, colors=CONTOUR, linewidths=2.5, alpha=0.22
        )
        axes.add_collection(
            LineCollection(np.stack([start, end], axis=1), colors=INK, linewidths=0.4)
        )
        for feature in site.features:
            axes.plot(
                *shapely.get_coordinates(feature.geometry).T,
                color=FEATURES[feature.kind],
                lw=3,
                zorder=1,
            )
        axes.set(xlim=(400, 780), ylim=(90, 470), aspect="equal", title=kind, xticks=[], yticks=[])
    return figure


def report_picture(result: Result, folder: Path, chromium: str) -> Path:
    """The report's first screen, after a click on the building nearest to its middle."""
    from playwright.sync_api import sync_playwright

    write_report(result, folder / "report.html")
    with sync_playwright() as playwright:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.set_default_timeout(120_000)
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("#window[aria-busy=false]")
        page.evaluate("""() => {
            viewer.view.zoom(1.8, 0, 60);
            for (let across = 0; viewer.shown.building < 0 && across < 400; across += 10) {
                viewer.tapped(viewer.view.pick(across, 0));
            }
        }""")
        page.wait_for_selector("#window[aria-busy=false]")
        page.screenshot(path=folder / "report.png")
    return folder / "report.png"


def main(folder: Path) -> None:
    sys.path.append(str(HERE.parent / "benchmarks"))
    from pages import save_picture

    town = Study(new_study("hill-town", folder / "hill-town"), {"title": "Hill town"}).run()
    save_picture(view_massing(town.plan, (1700, 900)).image, PICTURES / "hill-town.png")
    for name, draw in (("section.png", draw_section), ("earthworks.png", draw_earthworks)):
        draw(town, folder / name)
        save_picture(folder / name, PICTURES / name, 1800)
    if chromium := shutil.which("chromium") or shutil.which("chromium-browser"):
        save_picture(report_picture(town, folder, chromium), PICTURES / "report.png")
    quarter = Study(new_study("quarter", folder / "quarter")).run()
    save_picture(view_massing(quarter.plan, (1700, 1000)).image, PICTURES / "quarter.png")
    save_picture(view_street(quarter.plan, (1400, 760)).image, PICTURES / "quarter-street.png")
    hillside = Study(new_study("hillside", folder / "hillside"))
    draw_plan(hillside.run(), folder / "plan.png")
    save_picture(folder / "plan.png", PICTURES / "hillside-plan.png", 1400)
    save_picture(kinds_of_cells(hillside), PICTURES / "cells.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
