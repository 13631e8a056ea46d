"""Writing the generated pages of the docs: their sections, tables and pictures."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from terracell.report.graphics.poster import pixels_of


def rewrite(page: Path, introduction: str, names: Sequence[str], fresh: Mapping[str, str]) -> None:
    """Put fresh sections into a page, and keep its others."""
    old = page.read_text(encoding="utf-8") if page.exists() else ""
    sections = {**dict(re.findall(r"(?s)<!-- (\w+) -->\n(.*?)\n(?=\n<!--|\Z)", old)), **fresh}
    body = "".join(f"\n<!-- {name} -->\n{sections[name]}\n" for name in names if name in sections)
    page.write_text(introduction + body, encoding="utf-8")


def table_rows(rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def table(header: Sequence[object], rows: Iterable[Iterable[object]]) -> str:
    return table_rows([header, ["---"] * len(header), *rows])


def save_picture(picture: Figure | Image.Image | Path, path: Path, longest: int = 2000) -> None:
    """With few enough colours and pixels to keep in the repository."""
    if isinstance(picture, Figure):
        picture = Image.fromarray(pixels_of(picture))
    elif isinstance(picture, Path):
        with Image.open(picture) as opened:
            picture = opened.copy()
    image = picture.convert("RGB")
    image.thumbnail((longest, longest), Image.Resampling.LANCZOS)
    few = image.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
    few.save(path, optimize=True)


def save_panels(images: Mapping[str, object], columns: int, path: Path, width: float = 13) -> None:
    rows = -(-len(images) // columns)
    tallest = max(np.divide(*np.shape(image)[:2]) for image in images.values())
    figure = Figure(
        (width, rows * (tallest * width / columns + 0.3)), dpi=100, layout="constrained"
    )
    for place, (title, image) in enumerate(images.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.imshow(image)
        axes.set_title(title, fontsize=11)
        axes.set_axis_off()
    save_picture(figure, path)
