"""The outcomes of a batch, kept as they arrive so that an interrupted one can carry on."""

from __future__ import annotations

import glob
import hashlib
import json
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np

from ...core.run.comparison import Outcome
from ...core.version import VERSION
from ..replacing import replacing
from ..study import Study

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")


class Store:
    """Outcomes by a digest of all that decides them, so an edit never brings back a stale one."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files: dict[Path, str] = {}

    def digest(self, study: Study, *others: object) -> str:
        book = study.workbook
        stages = [(spec.name, spec.model.model, spec.settings) for spec in book.stages]
        files = [self._file_digest(file) for file in study.site_files()]
        facts = (VERSION, book.site, book.features, list(book.rules.uses), book.rules.rows, stages)
        return hashlib.sha256(ascii((facts, files, others)).encode()).hexdigest()[:24]

    def _file_digest(self, file: Path) -> str:
        if file not in self._files:
            digest, beside = hashlib.sha256(), file.parent.glob(f"{glob.escape(file.stem)}.*")
            sidecars = (*_SHAPEFILE, ".tfw")
            for part in sorted(
                item for item in beside if item == file or item.suffix.lower() in sidecars
            ):
                if part.is_file():
                    with part.open("rb") as stream:
                        while block := stream.read(1 << 20):
                            digest.update(block)
            self._files[file] = digest.hexdigest()
        return self._files[file]

    def get(self, key: str) -> Outcome | None:
        try:
            with (self.folder / f"{key}.npz").open("rb") as file, np.load(file) as kept:
                measures, uses, warnings = json.loads(kept["facts"].item())
                return Outcome(measures, kept["picture"], kept["places"], uses, warnings)
        except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error):
            return None

    def put(self, key: str, outcome: Outcome) -> None:
        """Only a damaged outcome can already have the name, since that is a digest."""
        facts = json.dumps([outcome.measures, outcome.uses, outcome.warnings])
        with replacing(self.folder, os.listdir) as scratch:
            arrays = {
                "picture": outcome.picture,
                "places": outcome.places,
                "facts": np.array(facts),
            }
            np.savez_compressed(scratch / f"{key}.npz", **arrays)  # type: ignore[arg-type]
