"""A study: a workbook and the site that it names."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.brief.lines import BriefLine
from ..core.errors import placed
from ..core.progress import Progress, silent
from ..core.run.result import Result
from ..core.run.simulation import Simulation
from ..meshes.own_values import with_condition
from ..report.graphics.places import line_of, sight_of
from ..report.graphics.views import check_views
from .outputs.writing import check_folder, write_outputs
from .paths import file_stamps, study_folder, study_title, workbook_path
from .site.loading import LoadedSite, load_ground, site_files
from .workbook.reading import Workbook, read_workbook


class Study:
    """Reads a workbook, or a folder of CSV files. Raises an InputError with all of its faults.

    ``settings`` overrides the workbook as ``--set`` does: ``{"cell size": 10, "frames": 50}``.
    ``conditions`` are your own, for the rules to test: under each name a value for each cell, or a
    function that takes the cells and gives those.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        settings: Mapping[str, object] | None = None,
        *,
        conditions: Mapping[str, Any] | None = None,
    ) -> None:
        self.path = workbook_path(path)
        self.folder = study_folder(self.path)
        self._conditions = dict(conditions or {})
        self.workbook = read_workbook(self.path, settings, own_conditions=tuple(self._conditions))
        self._stamp = self._site_stamp()
        self._ground: LoadedSite | None = None

    def __str__(self) -> str:
        stages = ", ".join(spec.name for spec in self.workbook.stages)
        return f"Study: {self.title} ({stages})"

    @property
    def title(self) -> str:
        return self.workbook.export.title or study_title(self.path)

    def site_files(self) -> list[Path]:
        return site_files(self.folder, self.workbook.site, self.workbook.features)

    def ground(self, progress: Progress = silent) -> LoadedSite:
        """The site and its cells, made on the first call."""
        if self._ground is None:
            book = self.workbook
            ground = load_ground(self.folder, book.site, book.features, book.places, progress)
            files = tuple(os.path.abspath(file) for file in self.site_files())
            self._ground = replace(ground, site=replace(ground.site, files=files))
        return self._ground

    def reuse_ground(self, other: Study) -> None:
        """Take the site and cells that ``other`` has made, if they are this study's too."""
        if self._stamp == other._stamp:
            self._ground = self._ground or other._ground

    def with_seed(self, seed: int) -> Study:
        other = copy.copy(self)
        other.workbook = replace(self.workbook, site=replace(self.workbook.site, seed=seed))
        other._stamp, other._ground = other._site_stamp(), None
        other.reuse_ground(self)
        return other

    def start(self, progress: Progress = silent) -> Simulation:
        """A simulation at frame 0, to step, pin and edit."""
        ground = self.ground(progress)
        cells = ground.cells
        for name, given in self._conditions.items():
            with placed(f"Condition '{name}'"):
                cells = with_condition(cells, name, given(cells) if callable(given) else given)
        return started(self.workbook, replace(ground, cells=cells))

    def run(
        self, out: str | os.PathLike[str] | None = None, *, progress: Progress = silent
    ) -> Result:
        """Run to the end. With ``out``, write the outputs into that folder."""
        if out is not None:
            check_folder(Path(out), self.workbook.export, self.site_files())
        simulation = self.start(progress)
        simulation.solve(progress)
        result = self.result(simulation)
        if out is not None:
            write_outputs(result, out, self.workbook.export, progress)
        return result

    def result(self, simulation: Simulation) -> Result:
        """A simulation's result, with this study's title and warnings."""
        return replace(simulation.result(), title=self.title, notes=self.workbook.warnings)

    def _site_stamp(self) -> object:
        site = self.workbook.site
        # Of the kinds of cells, only voronoi draws on the seed.
        settings = site if site.cells == "voronoi" else replace(site, seed=0)
        return settings, self.workbook.features, file_stamps(self.site_files())


def started(book: Workbook, ground: LoadedSite) -> Simulation:
    """A simulation at frame 0. Raises the faults that only the site can show."""
    simulation = Simulation(ground.site, ground.cells, book.rules, book.stages, book.site.seed)
    with placed(book.places.get("colour by", "")):
        check_views(book.export.colour_by, simulation)
    if book.export.section:
        with placed(book.places.get("section", "")):
            line_of(book.export.section, ground.site)
    with placed(book.places.get("street view", "")):
        sight_of(book.export.street_view, ground.site)
    for line in book.rules.of(BriefLine):
        line.ground(simulation.start)  # a faulty zone is reported now, not after the run
    return simulation
