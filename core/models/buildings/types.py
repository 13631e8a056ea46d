"""Building types: the rows of the Types sheet."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import InputError, placed
from ...limits import MOST_STOREYS
from ...scheme.rules import Rules
from ...settings.declaration import required, setting

DETACHED, ROW_HOUSE, FLATS, TOWER, CELL = "detached", "row house", "block of flats", "tower", "cell"
_RANGES = ("width", "depth", "storeys")


def _length(default: float, help: str, low: float = 0.0) -> float:
    return setting(default, help, unit="m", low=low, high=1000)


@dataclass(frozen=True)
class BuildingType:
    """A row of the Types sheet."""

    name: str = required("Any name. The schedule and the CAD files give it with each building.")
    use: tuple[str, ...] = required("The built uses that are built as this type.", kind="uses")
    form: str = required(
        "detached and tower stand free. Row houses share party walls. Blocks of flats join and "
        "turn corners. cell is one solid in each cell, and needs no dimensions.",
        choices=(DETACHED, ROW_HOUSE, FLATS, TOWER, CELL),
    )
    share: float = setting(
        100.0, "Of its use's footprints, against the use's other types.", unit="%", low=0, high=100
    )
    min_width: float = _length(0.0, "Along the street: of one house, or of the flats at one stair.")
    max_width: float = _length(0.0, "Empty for the same as 'min width'.")
    min_depth: float = _length(0.0, "From the front wall to the back wall.")
    max_depth: float = _length(0.0, "Empty for the same as 'min depth'.")
    front: float = _length(0.0, "From the edge of the street to the front wall.")
    side: float = _length(0.0, "From a side wall that is no party wall to the edge of the plot.")
    rear: float = _length(0.0, "The least from the back wall to the edge of the plot.")
    min_storeys: int = setting(
        0, "With any lower ground floor. Empty for those of its use.", low=0, high=MOST_STOREYS
    )
    max_storeys: int = setting(0, "Empty for the same as 'min storeys'.", low=0, high=MOST_STOREYS)
    longest_run: float = _length(
        0.0, "Of joined buildings along a street, before a gap. Empty for no limit."
    )
    roof: str = setting(
        "flat", "A pitched roof has its ridge along the street.", choices=("flat", "pitched")
    )
    roof_pitch: float = setting(35.0, "Of a pitched roof.", unit="°", low=5, high=60)
    dwelling_size: float = setting(
        0.0,
        "Floor area for each dwelling. Empty for one dwelling in a house, and in other forms for "
        "the size of the use.",
        unit="m²",
        low=0,
        high=100_000,
    )
    ground_floor_use: str = setting(
        "", "Another built use for the ground floor, such as shops.", kind="use"
    )
    podium_storeys: int = setting(
        0, "Of a tower. Podiums join each other and blocks of flats.", low=0, high=MOST_STOREYS
    )
    podium_margin: float = _length(0.0, "How far the podium reaches beyond each side of its tower.")
    distance_by_height: float = setting(
        0.0,
        "The share of its height that it keeps clear before its windows, such as 0.4.",
        low=0,
        high=5,
    )
    lower_ground_floor: bool = setting(
        True, "Whether it has a floor below its entrance where the ground falls far enough."
    )
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.form == CELL:
            return
        for size in _RANGES:
            least, most = getattr(self, f"min_{size}"), getattr(self, f"max_{size}")
            least, most = least or most, most or least
            if not least and size != "storeys":
                problem = f"The type '{self.name}' has no {size}."
                raise InputError(f"min {size}", problem, "Give one in metres.")
            if least > most:
                problem = f"'min {size}' ({least:g}) is above 'max {size}' ({most:g})."
                raise InputError(f"min {size}", problem, "Swap them, or change one.")
            object.__setattr__(self, f"min_{size}", least)
            object.__setattr__(self, f"max_{size}", most)
        if self.podium_storeys and self.form != TOWER:
            problem = f"Only a tower has a podium, and '{self.name}' is a {self.form}."
            raise InputError("podium storeys", problem, "Empty it, or make the form 'tower'.")
        if self.podium_storeys >= self.min_storeys > 0:
            problem = f"The podium of '{self.name}' is as tall as its lowest tower."
            raise InputError("podium storeys", problem, "Lower it, or raise 'min storeys'.")
        if self.joins and 0 < self.longest_run < self.fewest * self.widths[0]:
            problem = f"The longest run of '{self.name}' is too short for a row of it."
            mend = f"Make it at least {self.fewest * self.widths[0]:g} m, or lower 'min width'."
            raise InputError("longest run", problem, mend)

    @property
    def is_house(self) -> bool:
        return self.form in (DETACHED, ROW_HOUSE)

    @property
    def is_block(self) -> bool:
        """Whether it joins the blocks of other types."""
        return self.form == FLATS or self.podium_storeys > 0

    @property
    def joins(self) -> bool:
        return self.is_block or self.form == ROW_HOUSE

    @property
    def fewest(self) -> int:
        """The buildings in the shortest row."""
        return 2 if self.form == ROW_HOUSE else 1

    @property
    def widths(self) -> tuple[float, float]:
        """The least and the most on the ground, with any podium."""
        beyond = 2 * self.podium_margin * bool(self.podium_storeys)
        return self.min_width + beyond, self.max_width + beyond

    @property
    def label(self) -> str:
        """For messages: "'town house' (Types!A4)"."""
        return f"'{self.name}'" + (self.source and f" ({self.source})")


def types_by_use(rules: Rules) -> dict[int, list[BuildingType]]:
    """The types of each use that is not built as one solid a cell."""
    uses = rules.uses
    found: dict[int, list[BuildingType]] = {}
    for kind in rules.of(BuildingType):
        with placed(kind.source):
            for name in filter(None, (*kind.use, kind.ground_floor_use)):
                if not uses.built[uses.index(name)]:
                    problem = f"The type '{kind.name}' names '{name}', which is not a built use."
                    raise InputError("", problem, "Name a built use, or change its kind on Uses.")
            for name in kind.use if kind.share else ():
                found.setdefault(uses.index(name), []).append(kind)
    for use, kinds in found.items():
        if len(kinds) > 1 and (plain := [kind for kind in kinds if kind.form == CELL]):
            problem = (
                f"'{uses.names[use]}' has the form 'cell', which fills all its cells, and others."
            )
            raise InputError(plain[0].source, problem, "Give that type a use of its own.")
    return {use: kinds for use, kinds in sorted(found.items()) if kinds[0].form != CELL}
