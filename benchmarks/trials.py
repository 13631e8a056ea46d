"""The experiments on the village and the settlement that benchmarks and papers share."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pages import save_picture

from terracell.core.run.simulation import Simulation
from terracell.study import Study, new_study


def example(name="village", **options):
    """The example, with its ground made."""
    with tempfile.TemporaryDirectory() as folder:
        study = Study(new_study(name, folder, **options))
        study.ground()
    return study


def started(study, seed=1, ground=None, **settings):
    """A simulation of a study of one stage, with other settings."""
    ground, (spec,) = ground or study.ground(), study.workbook.stages
    spec = replace(spec, settings=replace(spec.settings, **settings))
    return Simulation(ground.site, ground.cells, study.workbook.rules, [spec], seed)


class Effect(NamedTuple):
    cut: float
    """The share of the building on the most sensitive fifth that the flock prevents."""
    kept: float
    """What is built on the rest, as a share of what is built there with no flock."""
    gathering: float
    """The density of agents on that fifth over their density on the rest."""


def flock_effect(study, seeds=range(1, 21), **settings):
    built, density = np.zeros((2, 2)), np.zeros(2)
    for seed in seeds:
        for row, flock in enumerate(({"agents": 0}, {})):
            plan = started(study, seed, **{**settings, **flock}).solve().plan
            order = np.argsort(-plan.condition("sensitivity"), kind="stable")
            for column, cells in enumerate(np.split(order, [len(order) // 5])):
                built[row, column] += (plan.built & ~plan.fixed)[cells].sum()
                density[column] += plan.condition("flock density")[cells].mean()
    fifth, rest = built[1] / built[0]
    return Effect(1 - fifth, rest, density[0] / density[1])


def contact_sheet(path, rows, colours, across, down, zoom=1):
    """Rows of whole grids of uses, a cell to a pixel, with headings. The last colour is off."""
    from matplotlib.font_manager import findfont
    from PIL import Image, ImageDraw, ImageFont

    font, left, top = ImageFont.truetype(findfont("DejaVu Sans"), 12), 70, 24
    high, wide = (zoom * side + 6 for side in rows[0][0].shape)
    sheet = Image.new("RGB", (left + wide * len(across), top + high * len(down)), "white")
    pen = ImageDraw.Draw(sheet)
    inks = np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=np.uint8)
    for column, text in enumerate(across):
        pen.text((left + wide * (column + 0.5), top / 2), text, "black", font, "mm")
    for row, (text, grids) in enumerate(zip(down, rows)):
        pen.text((left / 2, top + high * (row + 0.5)), text, "black", font, "mm")
        for column, grid in enumerate(grids):
            pixels = inks[grid[::-1].repeat(zoom, 0).repeat(zoom, 1)]
            sheet.paste(Image.fromarray(pixels), (left + wide * column, top + high * row))
    save_picture(sheet, path)
