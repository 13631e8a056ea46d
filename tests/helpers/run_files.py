"""The plain files of a run, read without the code that wrote them."""

import csv
import json
from pathlib import Path


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def rows_in(folder, name="cells.csv"):
    with Path(folder, name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
