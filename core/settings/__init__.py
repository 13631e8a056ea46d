"""Settings: how they are declared, and how the values that people type are read."""

from .declaration import setting

__all__ = ["setting"]
