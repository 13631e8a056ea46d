"""The choices of how geometry is written. They stand on the Site sheet."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.util import find_spec

from ..core.errors import InputError
from ..core.settings.declaration import setting


@dataclass(frozen=True)
class ExportSettings:
    rhino_solids: str = setting(
        "extrusions",
        "In massing.3dm. Extrusions edit best in Rhino; web viewers show only meshes.",
        choices=("extrusions", "meshes"),
    )
    dxf_solids: str = setting(
        "meshes",
        "In massing.dxf. Choose polyfaces if your program shows no buildings.",
        choices=("meshes", "polyfaces"),
    )
    merge_buildings: bool = setting(
        False, "Join touching buildings of one use and storeys. They touch only with no setback."
    )
    merge_step: float = setting(
        1.5,
        "On a slope, the most by which the floors of joined buildings may differ.",
        unit="m",
        low=0,
        high=1000,
    )
    local_origin: bool = setting(False, "Move the CAD files near 0, 0, and record the offset.")
    gltf: bool = setting(False, "Also write massing.glb, for Blender and web viewers.")
    geopackage: bool = setting(False, "Also write plan.gpkg, for GIS. Needs the 'gis' extra.")
    colour_by: str = setting(
        "", "Extra plans, one for each condition or measure listed, such as: slope, frame settled."
    )
    animation: bool = setting(False, "Also write animation.gif, the plan as it grows.")
    title: str = setting(
        "",
        "Of the pictures, the report and the schedule. Empty for the study's own name.",
        added_later=True,
    )
    section: str = setting(
        "",
        "The line of section.png: points such as 10, 20; 150, 80, or the name of a feature. "
        "Empty for a line across the streets and down the slope.",
        added_later=True,
    )
    street_view: str = setting(
        "",
        "For street.png, a view at eye level: yes, or where you stand and what you look at, "
        "such as 10, 20; 150, 80.",
        added_later=True,
    )

    def __post_init__(self) -> None:
        if self.geopackage and find_spec("pyogrio") is None:
            raise InputError(
                "geopackage",
                "Writing a GeoPackage needs the 'gis' extra, which is not installed.",
                "Add it with 'pip install pyogrio', or set 'geopackage' to no.",
            )
