"""What the files of one run share, made once."""

from __future__ import annotations

from functools import cached_property
from weakref import WeakKeyDictionary

from ..core.run.result import Result
from ..core.scheme.massing import Massing
from .coordinates import FileCoordinates
from .merging import merged
from .scene import Scene
from .settings import ExportSettings
from .tables import ShapeTable, cell_table


class Export:
    """A result as its settings would have it written. Get one from :func:`export_of`."""

    def __init__(self, result: Result, settings: ExportSettings) -> None:
        # The result itself is not kept, so that it can be freed, and this with it.
        self._plan, self._massing, self._title = result.plan, result.massing, result.title
        self.settings = settings

    @cached_property
    def massing(self) -> Massing:
        """The solids that the files hold."""
        settings = self.settings
        return (
            merged(self._massing, settings.merge_step)
            if settings.merge_buildings
            else self._massing
        )

    @cached_property
    def scene(self) -> Scene:
        local = self.settings.local_origin
        return Scene.of(self._plan, self.massing, local_origin=local, title=self._title)

    @property
    def placement(self) -> FileCoordinates:
        """Of the CAD files. The tables stay in the site's own coordinates."""
        return FileCoordinates.of(self._plan.site, self.settings.local_origin)

    @property
    def cells(self) -> ShapeTable:
        return cell_table(self._plan, self._massing, self.massing)


_LATEST: WeakKeyDictionary[Result, Export] = WeakKeyDictionary()


def export_of(result: Result, settings: ExportSettings | None = None) -> Export:
    settings = settings or ExportSettings()
    if result not in _LATEST or _LATEST[result].settings != settings:
        _LATEST[result] = Export(result, settings)
    return _LATEST[result]
