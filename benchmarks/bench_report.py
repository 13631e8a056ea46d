"""The report and the live view

The size of report.html and the time to write it, and how soon `terracell watch` shows a save. The
browser is headless Chromium with WebGL in software, which is far slower than a graphics card.
"""

from __future__ import annotations

import shutil
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from helpers.browser import FLAGS, LAPTOP
from measuring import Figure, seconds
from openpyxl import load_workbook

from terracell.report.web.pages import write_report
from terracell.study import Study, new_study
from terracell.study.live.server import WatchServer
from terracell.study.live.watch import Watch

DRAWN = "#window[aria-busy=false]"


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        demo, large = Path(folder, "demo"), Path(folder, "large")
        yield from _writing("the demo", new_study("hillside", demo), megabytes=10, at_most=1)
        yield from _writing(
            "32,000 cells", new_study("hillside", large, settings={"cell size": 3.9})
        )
        if chromium := shutil.which("chromium") or shutil.which("google-chrome"):
            from playwright.sync_api import sync_playwright

            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
                yield from _opening(browser.new_page(viewport=LAPTOP), large / "report.html")
                yield from _saving(browser.new_page(viewport=LAPTOP), demo / "study.xlsx")


def _writing(
    name: str, study: Path, megabytes: float | None = None, at_most: float | None = None
) -> Iterator[Figure]:
    result, path = Study(study).run(), study.with_name("report.html")
    method = f"hillside, {len(result.plan.cells):,} cells"
    took = seconds(partial(write_report, result, path), 3)
    yield Figure(f"Writing the report of {name}", took, "s", method, at_most=at_most)
    size = path.stat().st_size / 1e6
    yield Figure(f"Size of the report of {name}", size, "MB", method, at_most=megabytes)


def _shown(page: Any) -> None:
    """Reading a pixel waits for all that the graphics card has been asked to draw."""
    page.wait_for_selector(DRAWN, timeout=300_000)
    page.evaluate("""() => {
        const gl = document.getElementById("model").getContext("webgl2");
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    }""")


def _opening(page: Any, path: Path) -> Iterator[Figure]:
    def timed(act: Any, repeats: int = 3) -> float:
        return seconds(lambda: (act(), _shown(page)), repeats)

    method = "32,000 cells, until it is drawn"
    yield Figure("Opening the report", timed(partial(page.goto, path.as_uri()), 1), "s", method)
    yield Figure(
        "Turning its model", timed(partial(page.press, "#model", "ArrowLeft")), "s", method
    )
    page.click("#show-plan")
    _shown(page)
    yield Figure(
        "Moving its slider", timed(partial(page.press, "#slider", "ArrowLeft")), "s", method
    )
    yield Figure("Clicking a cell of its plan", timed(partial(page.click, "#plan")), "s", method)
    page.close()


def _saving(page: Any, study: Path) -> Iterator[Figure]:
    """Each save raises the storeys of a use, and is timed until the page has drawn that."""
    watch, stop, book = Watch(study), threading.Event(), load_workbook(study)
    watch.simulation.solve()
    watch.play(False)
    header = next(cell for row in book["Uses"] for cell in row if cell.value == "storeys")
    threading.Thread(target=watch.follow, args=(stop,), daemon=True).start()
    with WatchServer(watch) as server:
        page.goto(server.url)
        for view in ("model", "plan"):
            page.click(f"#show-{view}")
            times = []
            for _ in range(5):
                page.wait_for_timeout(2000)
                _shown(page)
                header.offset(1, 0).value += 1
                book.save(study)
                began = time.perf_counter()
                page.evaluate(_UNTIL_STOREYS, header.offset(1, 0).value)
                _shown(page)
                times.append(time.perf_counter() - began)
            name, method = f"From a save to the live {view}", "the demo; median of 5"
            yield Figure(name, statistics.median(times), "s", method, at_most=1)
    stop.set()


_UNTIL_STOREYS = """async (storeys) => {
    while (!viewer.shown.run.solids.storeys.includes(storeys)) {
        await new Promise((resume) => setTimeout(resume, 5));
    }
}"""
