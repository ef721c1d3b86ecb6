"""Spells keyword settings as flags. The command alone knows which there are, and checks them."""

import os
import re
from collections.abc import Iterable, Mapping

import numpy as np

from ._errors import SettingsError

_SHAPES = {"k", "frame"}
_RANGES = {"noise-range", "declip"}
_YES_OR_NO = {"joint"}
_FILES_TO_WRITE = {"save", "report", "plot", "residual"}
_RESERVED = {"output", "format", "force", "help", "version", "journal", "shard", "merge"}
_LONGEST_VALUE = 130_000  # characters; no system takes more in one word of a command


def flag_name(keyword: str) -> str:
    """Return lambda for lambda_, and max-reduction for max_reduction."""
    name = keyword.rstrip("_").replace("_", "-").lower()
    if not re.fullmatch(r"[a-z][a-z0-9-]*", name) or name in _RESERVED:
        raise SettingsError(f"{keyword} is not a setting of this call")
    return name


def flags(settings: Mapping[str, object]) -> list[str]:
    """Return the words for settings, whose keys are flag names."""
    valued, switches = [], []
    for name, value in settings.items():
        if name in _FILES_TO_WRITE and not isinstance(value, str | os.PathLike):
            raise SettingsError(f"{name} must be the path of a file to write")
        if (value is True or value is np.True_) and name not in _YES_OR_NO:
            switches.append(f"--{name}")
        elif len(text := _spell(name, value)) <= _LONGEST_VALUE:
            valued.append(f"--{name}={text}")
        else:
            raise SettingsError(f"{name} cannot be so long a list")
    # Last, so that True for a flag that needs a value cannot take the next flag for it.
    return valued + switches


def _spell(name: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # also serves where a whole number is needed
    if isinstance(value, str | int | float):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, slice) and value.step is None:
        value = (value.start, value.stop)
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes):
        raise SettingsError(f"{name} cannot be a {type(value).__name__}")
    if name in _RANGES:
        return ":".join("" if end is None else _spell(name, end) for end in value)
    separator = "x" if name in _SHAPES and isinstance(value, tuple) else ","
    return separator.join(_spell(name, item) for item in value)
