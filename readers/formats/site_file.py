"""What every site file has, whatever its format, and the limits on reading one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from ...core.errors import InputError, placed
from ..text import read_text

MOST_BYTES = 1_000_000_000
"""Of any site file but a GeoTIFF, a GeoPackage or a point cloud, which are read in part."""
MOST_PIXELS = 500_000_000
"""Of the part of a raster that is read."""
MOST_VERTICES = 20_000_000
"""Of a drawing, with its blocks expanded."""
MOST_SHAPES = 2_000_000
MOST_NESTING = 32
"""Blocks within blocks."""

SAVE_AGAIN = "Save or export it again from the program that made it."
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(eq=False)
class SiteFile:
    """A file's contents, in the file's own coordinates. What it does not state is empty."""

    path: Path
    format: str
    unit: str = ""
    height_unit: str = ""
    crs: str = ""
    warnings: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    """Lines that must stand on all that is drawn from it."""
    windowed: bool = False
    """Only its part round the boundary was read."""
    paths: list[Path] = field(default_factory=list)
    """Of its tiles, if it has several."""

    @property
    def name(self) -> str:
        more = len(self.paths) - 1
        return self.path.name + f" and {more:,} more {'tiles' if more > 1 else 'tile'}" * (more > 0)

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.name}: {message}")


def cut_off(detail: str) -> InputError:
    return InputError("", f"It is cut off: {detail}.", "Copy, download or export it again.")


def check_count(count: float, most: int, things: str) -> None:
    if count > most:
        raise InputError(
            "",
            f"It is too large: it has over {most:,} {things}, which is the limit.",
            "Save only the part around the site, and only the layers that are needed.",
        )


@contextmanager
def parsing(path: Path, format: str) -> Iterator[None]:
    """Report a parser's failure as a damaged file. Parsers fail in more ways than they declare."""
    with placed(path):
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = " ".join(str(error.__cause__ or error).split())[:160] or type(error).__name__
            problem = f"This {format} is damaged or cut off ({cause.rstrip('.')})."
            raise InputError("", problem, SAVE_AGAIN) from error


def entities_error() -> InputError:
    return InputError("", "It declares XML entities, which no site file needs.", SAVE_AGAIN)


def read_xml(path: Path) -> ElementTree.Element:
    """The root of an XML file, with the namespaces taken off its tags."""
    text = read_text(path, MOST_BYTES).lstrip()
    if "<!ENTITY" in text:
        raise entities_error()
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def companion(path: Path, *endings: str) -> Path | None:
    """The file beside ``path`` that has its name and one of these extensions."""
    beside = (path.with_suffix(case) for ending in endings for case in (ending, ending.upper()))
    return next((other for other in beside if other.is_file()), None)


def companion_crs(path: Path) -> str:
    """The text of the .prj beside a file, unless that belongs to a Shapefile of the same name."""
    prj = companion(path, ".prj")
    return read_text(prj, 1_000_000).strip() if prj and not companion(path, ".shp") else ""
