"""What the Site and Features sheets say of the site."""

from __future__ import annotations

import calendar
from dataclasses import dataclass, field

from ...core.errors import InputError, placed
from ...core.settings.declaration import required, setting
from ...core.site.existing import CLEARANCE
from ...core.site.site import FEATURE_KINDS
from ...meshes.cells.kinds import CELL_KINDS
from ...readers.formats.points import POINT_ORDERS
from ...readers.units import USUAL_UNITS, to_unit

_RASTER_ENDINGS = (".tif", ".tiff", ".asc")


@dataclass(frozen=True)
class SiteSettings:
    terrain: str = setting(
        "",
        "The file of the ground, or its tiles with ; between. Empty for flat ground.",
        kind="file",
    )
    terrain_layers: str = setting("", "The layers to read, with commas between; * is a wildcard.")
    boundary: str = setting(
        "", "The file of the site's outline. Empty for all the ground.", kind="file"
    )
    boundary_layers: str = setting("", "The layers to read from the boundary's file.")
    width: float = setting(
        500.0, "The site's width, if it has no files.", unit="m", low=1, high=1e5
    )
    depth: float = setting(
        500.0, "The site's depth, if it has no files.", unit="m", low=1, high=1e5
    )
    cells: str = setting(
        "topographic",
        "A kind of cells, or a file of your own: a mesh or parcels.",
        kind="file",
        choices=tuple(CELL_KINDS),
    )
    cell_layers: str = setting("", "The layers to read from a file of cells.")
    cell_size: float = setting(
        12.5, "The square root of the mean area of a cell.", unit="m", low=0.1, high=1e4
    )
    cell_angle: float = setting(
        0.0, "Turns a grid or hexagons anticlockwise.", unit="°", low=-360, high=360
    )
    units: str = setting(
        "",
        "The units of the site's files. Empty to take each file's own.",
        kind="text",
        choices=USUAL_UNITS,
    )
    height_units: str = setting(
        "",
        "The units of the terrain's heights, if they differ from those of x and y.",
        kind="text",
        choices=(*USUAL_UNITS, "decimetres"),
    )
    height_attribute: str = setting(
        "", "The attribute with the heights of contours, points or blocks. Empty to find it."
    )
    point_order: str = setting(
        "",
        "The columns of a list of points: P number, E easting, N northing. Empty to find them.",
        choices=POINT_ORDERS,
    )
    coordinate_system: str = setting(
        "", "A code such as EPSG:2193: that of the outputs, and of files that name none."
    )
    north: float = setting(
        0.0, "How far north is turned anticlockwise from the y axis.", unit="°", low=-360, high=360
    )
    latitude: float | None = setting(
        None,
        "Negative in the south. Empty to take it from the site's coordinate system, or else 40.",
        kind="number",
        unit="°",
        low=-90,
        high=90,
    )
    sun_month: int = setting(
        3, "The month of the day on which hours of sun are counted.", low=1, high=12
    )
    sun_day: int = setting(
        21, "The day of the month on which hours of sun are counted.", low=1, high=31
    )
    seed: int = setting(1, "Another seed gives another plan.", low=0, high=2**32 - 1)

    def __post_init__(self) -> None:
        for attribute in ("units", "height_units"):
            with placed(attribute.replace("_", " ")):
                object.__setattr__(self, attribute, to_unit(getattr(self, attribute)))
        if self.sun_day > (days := calendar.monthrange(2024, self.sun_month)[1]):
            problem = f"Month {self.sun_month} has no day {self.sun_day}."
            raise InputError("sun day", problem, f"Expected a whole number from 1 to {days}.")


@dataclass(frozen=True)
class FeatureRow:
    """A row of the Features sheet."""

    name: str = required("Gives the condition 'distance to NAME'.")
    file: str = required("A drawing, a GIS file or a raster.", kind="file")
    layers: str = setting("", "The layers to read, with commas between; * is a wildcard.")
    kind: str = setting("other", "Streets start from roads.", choices=FEATURE_KINDS)
    width: float = setting(
        0.0,
        "Of a line that has none of its own. Buildings keep off a road or a stream.",
        unit="m",
        low=0,
        high=1000,
    )
    use: str = setting("", "Fixes its cells to this use. Empty leaves them free.", kind="use")
    attribute: str = setting(
        "", "An attribute of its areas, or 'layer'. Its value is then the condition NAME."
    )
    height: str = setting(
        "",
        "Of buildings that have none of their own, such as 12 m; or the attribute that holds it.",
    )
    demolished: bool = setting(
        False, "Yes clears its buildings, or its drives and footways, from the site."
    )
    clearance: float = setting(
        CLEARANCE,
        "From its buildings to a new one. 0 allows party walls.",
        unit="m",
        low=0,
        high=100,
    )
    source: str = field(default="", compare=False)

    @property
    def gives_values(self) -> bool:
        """Whether cells take a value from it, and not their distance to it."""
        return bool(self.attribute) or self.file.lower().endswith(_RASTER_ENDINGS)

    @property
    def gives_shapes(self) -> bool:
        """Buildings and roads stand there, whatever values they also give."""
        is_raster = self.file.lower().endswith(_RASTER_ENDINGS)
        return not self.gives_values or (self.kind in ("building", "road") and not is_raster)

    @property
    def conditions(self) -> tuple[str, ...]:
        """The names of the conditions that it gives."""
        return (self.name,) * self.gives_values + (f"distance to {self.name}",) * self.gives_shapes
