"""A component as Rhino 8 saves a Python script, in a definition or as a user object."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from uuid import NAMESPACE_DNS, UUID, uuid5

from ..component import COMMON, TAB, Component, Port
from .archive import BITMAP, Chunk, to_binary
from .icons import icon

SCRIPT = UUID("c9b2d725-6f87-4b07-af90-bd9aefef68eb")
_PARAMETER = UUID("08908df5-fa14-4982-9ab2-1aa0927566aa")
_NO_HINT = UUID("6a184b65-baa3-42d1-a548-3915b401de53")
"""Values arrive as they are, so that a wrong one gets our own message."""
_FLATTEN, _SHOW_ICON, _PRIMARY, _SECONDARY = 1, 2, 2, 4

MISSING = (
    "Terracell is not installed in Rhino's Python. Open install.ghx from the Terracell folder, or "
    "place Install from the Terracell tab, and press 'install'; or run "
    "'terracell grasshopper install'. Then restart Rhino."
)
_BODY = """\
import os as _os
import sys as _sys

_home = _os.path.join(_os.path.expanduser("~"), ".terracell", "py%d%d" % _sys.version_info[:2])
if _home not in _sys.path:
    _sys.path.append(_home)
try:
    from terracell.grasshopper import solve as _solve

    _found = _solve(ghenv, "{key}", {{{inputs}
    }})
except ImportError as _error:
    from Grasshopper.Kernel import GH_RuntimeMessageLevel as _Level

    _found = {{}}
    _text = "{missing} (%s)"
    ghenv.Component.AddRuntimeMessage(_Level.Error, _text % _error)
{outputs}
"""


def guid(*names: str) -> UUID:
    """The same names give the same GUID in every build."""
    return uuid5(NAMESPACE_DNS, "/".join(("terracell", *names)))


def script_of(component: Component) -> str:
    body = component.script or _BODY.format(
        key=component.key,
        inputs="".join(f'\n        "{port.name}": {port.name},' for port in component.inputs),
        outputs="\n".join(f'{port.name} = _found.get("{port.name}")' for port in component.outputs),
        missing=MISSING,
    )
    return f"#! python 3\n{body}"


def container(
    component: Component,
    place: Sequence[str],
    sources: Mapping[str, Sequence[UUID]] | None = None,
    attributes: Mapping[str, Chunk] | None = None,
    *,
    chunk_name: str = "Container",
    hidden: bool = False,
) -> Chunk:
    """``place`` names it for its GUIDs. ``attributes`` are by port, and its own are under ""."""
    sources, attributes = sources or {}, attributes or {}

    def placed(name: str) -> list[Chunk]:
        return [attributes[name]] if attributes else []

    def parameters(role: str, ports: Sequence[Port]) -> list[Chunk]:
        return [
            _parameter(role, number, port, place, sources.get(port.name, ()), placed(port.name))
            for number, port in enumerate(ports)
        ]

    inputs, outputs = component.inputs, component.outputs
    data = Chunk(
        "ParameterData",
        [*parameters("InputParam", inputs), *parameters("OutputParam", outputs)],
        InputCount=len(inputs),
        InputId=[_PARAMETER] * len(inputs),
        OutputCount=len(outputs),
        OutputId=[_PARAMETER] * len(outputs),
    )
    marshalling = {"MarshGuids": False, "MarshInputs": True, "MarshOutputs": True}
    script = Chunk(
        "Script",
        [Chunk("LanguageSpec", Taxon="*.*.python", Version="3.*")],
        -1,
        Text=base64.b64encode(script_of(component).encode()).decode(),
        Title=component.name,
        **marshalling,
    )
    return Chunk(
        chunk_name,
        [*placed(""), data, script],
        -1,
        Description=component.summary,
        GraftStandardOutputLines=True,
        IconDisplay=_SHOW_ICON,
        IconOverride=(BITMAP, icon(component.key, component.name)),
        InstanceGuid=guid(*place),
        Name=component.name,
        NickName=component.name,
        ScriptComponentVersion=3,
        Tooltip=component.summary,
        UsingLibraryInputParam=False,
        UsingScriptInputParam=False,
        UsingScriptOutputParam=False,
        UsingStandardOutputParam=False,
        **marshalling,
        **({"Hidden": True} if hidden else {}),
    )


def _parameter(
    role: str,
    number: int,
    port: Port,
    place: Sequence[str],
    sources: Sequence[UUID],
    attributes: list[Chunk],
) -> Chunk:
    """A list is flattened, so that a tree of contours makes one terrain and not one a branch.

    Matched lists keep their branches.
    """
    taken = role == "InputParam"
    listed = taken and port.takes_list
    converter = Chunk(
        "ConverterData", AssemblyName="System.Private.CoreLib", TypeName="System.Object"
    )
    return Chunk(
        role,
        [*attributes, converter],
        number,
        AllowTreeAccess=taken,
        Description=port.help,
        InstanceGuid=guid(*place, port.name),
        Name=port.name,
        NickName=port.name,
        Optional=taken,
        ScriptParamAccess=int(listed),
        ScriptParameterVersion=2,
        ShowTypeHints=True,
        Source=list(sources),
        SourceCount=len(sources),
        ToolTip=port.help,
        TypeHintID=_NO_HINT,
        **({"Access": 1} if listed else {}),
        **({"Mapping": _FLATTEN} if listed and not port.matched else {}),
    )


def user_object(component: Component) -> bytes:
    """A .ghuser file."""
    inner = container(component, ("component", component.key), chunk_name="UserObject")
    root = Chunk(
        "UserObject",
        BaseID=SCRIPT,
        Category=TAB,
        Description=component.summary,
        Exposure=_PRIMARY if component.key in COMMON else _SECONDARY,
        Icon=icon(component.key, component.name),
        InstanceGuid=guid("user object", component.key),
        Name=component.name,
        NickName=component.name,
        Object=to_binary(inner),
        SubCategory=component.panel,
        ToolTip=component.summary,
    )
    return to_binary(root)
