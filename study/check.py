"""Checking a study without running it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.errors import Audit, OutputError
from ..core.progress import Progress, silent
from ..core.scheme.plan import Plan
from ..core.site.site import Site
from .paths import study_folder, workbook_path
from .site.loading import LoadedSite, SiteLoader, site_files
from .study import started
from .workbook.reading import Workbook, audit_tables, read_study_tables
from .written import OutputFolder

PICTURE_NAME = "site-check.png"


@dataclass(frozen=True)
class Checked:
    audit: Audit
    workbook: Workbook
    ground: LoadedSite | None
    """None if the site could not be read, or its cells could not be made."""
    site: Site | None
    understood: tuple[str, ...]
    """What was made of the files that could be read."""
    inputs: tuple[Path, ...] = ()

    def draw(self, folder: Path) -> Path | None:
        """Draw the site into a folder. A picture that cannot be written is only a warning."""
        if self.site is None:
            return None
        from ..report.plan.site import draw_site

        cells = None if self.ground is None else self.ground.cells
        try:
            with OutputFolder(folder, "check", self.inputs).writing() as scratch:
                draw_site(self.site, cells, scratch / PICTURE_NAME)
        except OutputError as error:
            self.audit.warn(f"The site was not drawn. {error}")
            return None
        return folder / PICTURE_NAME


def check_study(path: Path, settings: Mapping[str, object], progress: Progress = silent) -> Checked:
    """Every fault of the workbook and of the site's files, and what could be read of both."""
    path, audit, ground = workbook_path(path), Audit(), None
    book = audit_tables(path, read_study_tables(path), settings, audit)
    faulty = {fault.place for fault in audit.faults}
    loader = SiteLoader(study_folder(path), book.site, book.features, book.places)
    if faulty.isdisjoint(book.places.values()):
        with audit.at(path):
            ground = loader.load(progress)
        audit.warnings += loader.warnings
    if ground is not None and not audit.faults:
        with audit.at(path):
            started(book, ground)
        _check_later_stages(book, ground, audit)
    inputs = tuple(site_files(study_folder(path), book.site, book.features))
    return Checked(audit, book, ground, loader.site, loader.understood, inputs)


def _check_later_stages(book: Workbook, ground: LoadedSite, audit: Audit) -> None:
    """Prepare each on an empty plan, with the conditions that those before it will give."""
    with audit.at():
        plan = Plan(ground.site, ground.cells, book.rules.uses)
        for before, spec in zip(book.stages, book.stages[1:]):
            plan.conditions.update(dict.fromkeys(before.model.provides, np.zeros(len(plan.use))))
            with audit.at(f"Stage '{spec.name}'"):
                spec.model(plan, book.rules, spec.settings, np.random.default_rng(0)).prepare()
