"""The kinds of data that a call takes. Each knows how it reaches the command, and how the output comes back."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from . import _arrays
from ._arrays import Array
from ._errors import SettingsError


class Source(Protocol):
    suffix: str
    """That of the file in which the output comes back."""

    def settings(self) -> dict[str, object]:
        """Return the flags that say how to read it."""

    def write(self, stem: Path) -> Path:
        """Return a file that holds the data, named by stem if it has to be made."""

    def write_beside(self, stem: Path, value: object) -> Path:
        """Write other data that go with these, such as the truth, and lay them out alike."""

    def restore(self, output: Path | Array) -> Array:
        """Return the command's output as ``denoised``."""

    def like(self, denoised: Array) -> Any:
        """Return denoised as the kind of thing that came in."""


def is_path(y: object) -> bool:
    return isinstance(y, str | os.PathLike)


def is_instance(y: object, module: str, name: str) -> bool:
    """Test for a class of a library that is not ours to import."""
    return isinstance(y, getattr(sys.modules.get(module), name, ()))


def sources_of(y: Any, axis: int | str | None, settings: Mapping[str, object]) -> tuple[list[Source], bool]:
    """Return the sources in y, and whether they are a data set."""
    is_list = isinstance(y, list | tuple) and len(y) > 0
    if is_path(y) or is_list and all(map(is_path, y)):
        if axis is not None:
            raise SettingsError('axis is for arrays; for a file, give channels="rows" or channels="columns"')
        return [FileSource(path) for path in (y if is_list else [y])], is_list or os.path.isdir(y)
    if axis is not None and "channels" in settings:
        raise SettingsError("axis and channels both say where the channels lie: give one or the other")
    items = list(y) if _arrays.is_data_set(y) else [y]
    if all(is_instance(item, "pandas", "DataFrame") or is_instance(item, "pandas", "Series") for item in items):
        from . import _frames

        if _frames.are_tables(items, axis, settings):
            return [_frames.FrameSource(item, settings) for item in items], _arrays.is_data_set(y)
    arrays = [_arrays.as_numbers(item, "y") for item in items]
    place = _axis_number(items[0], axis)
    picks = "column" in settings
    layout = "rows" if place is None else "columns" if picks else _arrays.channels_flag(place, arrays)
    pairs = zip(items, arrays, strict=True)
    return [ArraySource(item, array, place, layout, picks) for item, array in pairs], _arrays.is_data_set(y)


def _axis_number(y: object, axis: object) -> int | None:
    names = list(getattr(y, "dims", ["index", "columns"] if is_instance(y, "pandas", "DataFrame") else []))
    if isinstance(axis, str) and axis in names:
        return names.index(axis)
    if axis is None or isinstance(axis, int | np.integer):
        return None if axis is None else int(axis)
    choices = f", or one of {names}" if names else ""
    raise SettingsError(f"axis must be the number of the one axis along which time runs{choices}")


class ArraySource:
    """Whatever NumPy can read. It holds the caller's array, not a copy."""

    suffix = ".npy"

    def __init__(self, given: Any, array: Array, axis: int | None, layout: str, picks_columns: bool) -> None:
        self.given, self.array, self.axis, self._layout, self._picks = given, array, axis, layout, picks_columns

    def settings(self) -> dict[str, object]:
        return {} if self.axis is None else {"channels": self._layout}

    def write(self, stem: Path) -> Path:
        _arrays.write(stem.with_suffix(".npy"), self.array, self.axis, self._layout)
        return stem.with_suffix(".npy")

    def write_beside(self, stem: Path, value: object) -> Path:
        return write_array(stem, value, self.axis, self._layout)

    def restore(self, output: Path | Array) -> Array:
        array = _load(output)
        if self._picks and array.size != self.array.size:
            is_last = self.axis is not None and self.axis not in (0, -self.array.ndim)
            return _arrays.restore(array.T if is_last else array, self.array, None, self._layout)
        return _arrays.restore(array, self.array, self.axis, self._layout)

    def like(self, denoised: Array) -> Any:
        if denoised.shape == self.array.shape:
            if is_instance(self.given, "pandas", "DataFrame") or is_instance(self.given, "pandas", "Series"):
                from . import _frames

                return _frames.with_columns(self.given, dict(enumerate(denoised.reshape(len(denoised), -1).T)))
            if is_instance(self.given, "xarray", "DataArray"):
                return self.given.copy(data=_arrays.cast_to(denoised, self.array.dtype))
        # A list has no dtype, so [3, -2, 5] asks for no rounding.
        return _arrays.cast_to(denoised, self.array.dtype if hasattr(self.given, "dtype") else denoised.dtype)

    def doubt(self) -> str:
        """Return why the axis looks like that of the channels, if it does."""
        shape = self.array.shape
        if self.axis is None or not -len(shape) <= self.axis < len(shape):
            return ""
        if not 1 < shape[self.axis] <= 8 or max(shape) < 64:
            return ""
        meant = f"axis={int(np.argmax(shape))}" if len(shape) == 2 else "to leave it out"
        return (
            f"axis is the one along which time runs, and data of shape {shape} have only "
            f"{shape[self.axis]} samples there: did you mean {meant}?"
        )


class FileSource:
    """A file or a folder, which the command reads itself."""

    suffix = ".npy"

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()  # so that it is no flag, and outlasts a change of directory

    def settings(self) -> dict[str, object]:
        return {}

    def write(self, stem: Path) -> Path:
        return self.path

    def write_beside(self, stem: Path, value: object) -> Path:
        return write_array(stem, value)

    def restore(self, output: Path | Array) -> Array:
        return _load(output)

    def like(self, denoised: Array) -> Array:
        return denoised.copy()


def write_array(stem: Path, value: object, axis: int | None = None, layout: str = "rows") -> Path:
    """Write the value of a setting as an array."""
    array = _arrays.as_numbers(value, stem.name)
    _arrays.write(stem.with_suffix(".npy"), array, axis if array.ndim > 1 else None, layout)
    return stem.with_suffix(".npy")


def _load(output: Path | Array) -> Array:
    array: Array = np.load(output) if isinstance(output, Path) else output
    return array
