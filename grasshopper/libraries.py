"""Explaining why a library fails in Rhino's shared Python. It imports no library itself."""

from __future__ import annotations

import re
from importlib import metadata

from .installer import requirements


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]


def too_old() -> list[str]:
    """A message for each library of which Python finds a copy that is too old before ours."""
    messages = []
    for name, _, least in (line.partition(">=") for line in requirements()["needed"]):
        found = next(iter(metadata.distributions(name=name)), None)
        if found is not None and _numbers(found.version) < _numbers(least):
            messages.append(
                f"Terracell needs {name} {least} or later, but Rhino finds {found.version} "
                f"first, in {found.locate_file('')}. Update or remove that copy, and restart Rhino."
            )
    return messages


def failure(error: Exception) -> str:
    """A message for the designer if a library caused this error; otherwise empty."""
    if old := too_old():
        return f"{' '.join(old)} ({type(error).__name__}: {error})"
    if isinstance(error, ImportError):
        return (
            f"A library could not be loaded ({error}). Open install.ghx from the Terracell folder, "
            "or place Install from the Terracell tab, and press 'install'. Then restart Rhino."
        )
    return ""
