"""The rule rows of Patt's automaton."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import InputError
from ...scheme.ranges import Range
from ...settings.declaration import required, setting

NEVER = float("-inf")
MOST_WEIGHT = 1000
MOST_REACH = 12
WHERE = ("within reach", "beside", "uphill", "downhill", "along contour", "facing", "density")


@dataclass(frozen=True)
class SitePush:
    """A cell of the Conditions sheet: where ``test`` holds, ``use`` gains ``push`` each frame."""

    test: Range
    use: str
    push: float
    """``NEVER`` bars the use."""
    source: str = field(default="", compare=False)

    def __str__(self) -> str:
        return str(self.test)


@dataclass(frozen=True)
class RosePush:
    """A petal of a rose: a cell of ``use`` pushes its neighbour that lies to the ``direction``."""

    use: str
    affects: str
    direction: str
    push: float
    source: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.direction} of {self.use}"


@dataclass(frozen=True)
class Relation:
    """A row of the Relations sheet."""

    use: tuple[str, ...] = required(
        "The use that pushes. List several with commas, or write: any built, any open, any street.",
        kind="uses",
    )
    affects: tuple[str, ...] = required("The uses whose fitness it changes.", kind="uses")
    where: str = required(
        "Where the affected cell lies. beside: sharing an edge. facing: straight across one open "
        "or street cell. density: once, where the use fills a share of the cells within reach.",
        choices=WHERE,
    )
    push: float = required(
        "Fitness added each frame, by each cell that pushes.",
        kind="number",
        low=-MOST_WEIGHT,
        high=MOST_WEIGHT,
    )
    reach: int = setting(1, "In steps from cell to cell.", unit="cells", low=1, high=MOST_REACH)
    low: float | None = setting(
        None, "For density: the least share.", kind="number", name="from", unit="%", low=0, high=100
    )
    high: float | None = setting(
        None, "For density: the share at which it stops.", kind="number", name="to", unit="%",
        low=0, high=100,
    )  # fmt: skip
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        ranged = self.low is not None or self.high is not None
        if self.where == "density" and not ranged:
            raise InputError("from", "A density needs a share.", "Fill in 'from', 'to' or both.")
        if self.where != "density" and ranged:
            place = "to" if self.low is None else "from"
            raise InputError(
                place, f"'{self.where}' takes no share.", "Empty it, or use 'density'."
            )
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise InputError("to", "The share does not rise.", "Make 'to' larger than 'from'.")
        if self.where in ("beside", "facing") and self.reach != 1:
            raise InputError("reach", f"'{self.where}' has no reach.", "Empty it, or write 1.")

    def __str__(self) -> str:
        joint = {"beside": "", "facing": "", "along contour": " from"}.get(self.where, " of")
        return f"{self.where}{joint} {', '.join(self.use)}"


@dataclass(frozen=True)
class Cluster:
    """A row of the Clusters sheet."""

    use: str = required("The use that has persisted.", kind="use")
    action: str = required(
        "reinforce adds the two pushes; disrupt takes them away.", choices=("reinforce", "disrupt")
    )
    after: int = setting(10, "How long a cell must have kept the use.", unit="frames", low=0)
    least: int = setting(1, "The smallest group of such cells.", name="from", unit="cells", low=1)
    most: int | None = setting(
        None, "The largest group; empty for any.", kind="whole", name="to", unit="cells", low=1
    )
    own_push: float = setting(
        1.0, "Fitness for the cell's own use, each frame.", low=0, high=MOST_WEIGHT
    )
    rose_push: float = setting(
        0.0, "The use's roses push again, this many times as hard.", low=0, high=100
    )
    reach: int = setting(1, "How far those roses push.", unit="cells", low=1, high=MOST_REACH)
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.most is not None and self.most < self.least:
            raise InputError("to", "The group size does not rise.", "Make 'to' at least 'from'.")

    @property
    def sign(self) -> int:
        return 1 if self.action == "reinforce" else -1

    def __str__(self) -> str:
        return f"{self.use} kept for {self.after} frames ({self.action})"
