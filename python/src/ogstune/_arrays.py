"""Carries arrays to and from the command in the .npy format, without copying them in memory."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, TypeGuard, cast

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ._errors import SettingsError

Array = NDArray[Any]

_CHUNK_VALUES = 1 << 15


def is_data_set(y: object) -> TypeGuard[list[Array] | tuple[Array, ...]]:
    """Tell a list of arrays from a list of numbers, or of lists."""
    return isinstance(y, list | tuple) and len(y) > 0 and all(getattr(item, "ndim", 0) > 0 for item in y)


def as_numbers(y: object, name: str) -> Array:
    """Return y as an array of numbers, with its mask if it has one."""
    array = y if isinstance(y, np.ma.MaskedArray) else np.asarray(y)
    if array.dtype.kind == "O" and array.ndim > 0:
        if hasattr(y, "isna"):  # pandas' NA is no float
            array = np.where(np.asarray(y.isna()), np.nan, array)
        for dtype in (np.float64, np.complex128):
            try:
                return array.astype(dtype)
            except (TypeError, ValueError):
                continue
    if array.dtype.kind not in "biufc":
        given = f"an array of {array.dtype}" if array.ndim > 0 else type(y).__name__
        raise TypeError(f"{name} must be an array of numbers, not {given}")
    return array


def channels_flag(axis: int, arrays: list[Array]) -> str:
    """Return the value of --channels for arrays that write() is given with this axis."""
    return "columns" if axis == 0 or all(axis == -array.ndim for array in arrays) else "rows"


def write(path: Path, array: Array, axis: int | None, channels: str) -> None:
    """Write array. With an axis, it becomes a matrix with a channel in each of its rows or columns."""
    shape = array.shape
    if axis is not None and not -array.ndim <= axis < array.ndim:
        raise SettingsError(f"axis {axis} is out of range for data of shape {shape}")
    if axis is not None and array.ndim > 1:
        samples = shape[axis]
        if samples == 1 and array.size > 1:
            raise SettingsError(
                f"axis is the one along which time runs, and data of shape {shape} have one sample there"
            )
        count = array.size // max(samples, 1)
        array = np.moveaxis(array, axis, 0 if channels == "columns" else -1)
        shape = (samples, count) if channels == "columns" else (count, samples)
    dtype = array.dtype
    # The header does not say which kind of long double a file holds.
    if np.ma.is_masked(array) or dtype.char in "gG":
        dtype = np.dtype(np.complex128 if dtype.kind == "c" else np.float64)
    with path.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": dtype.str, "fortran_order": False, "shape": shape})
        for chunk in _chunks(array, dtype):
            file.write(chunk.data)


def _chunks(array: Array, dtype: np.dtype[Any]) -> Iterator[Array]:
    """Yield the values in row-major order, with NaN for those that are masked."""
    is_masked = np.ma.is_masked(array)
    values = np.asarray(array)
    if values.flags.c_contiguous and values.dtype == dtype and not is_masked:
        yield values.reshape(-1).view(np.uint8)
        return
    for chunk, mask in np.nditer(
        [values, np.ma.getmask(array)],
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[dtype, np.bool_],
        casting="same_kind",
        order="C",
        buffersize=_CHUNK_VALUES,
    ):
        yield np.ascontiguousarray(np.where(mask, np.nan, chunk) if is_masked else chunk, dtype).view(np.uint8)


def receive(pipe: IO[bytes]) -> Array | None:
    """Read the command's output straight into an array. Return None if it is cut off."""
    try:
        npy.read_magic(pipe)
        shape, _, dtype = npy.read_array_header_1_0(pipe)
    except ValueError:
        pipe.read()
        return None
    array = np.empty(shape, dtype)
    size = cast(io.BufferedReader, pipe).readinto(array.reshape(-1).view(np.uint8).data)
    return array if size == array.nbytes else None


def restore(array: Array, like: Array, axis: int | None, channels: str) -> Array:
    """Give an output the axes and the kind of the input like."""
    if axis is not None and like.ndim > 1:
        place = 0 if channels == "columns" else -1
        array = np.moveaxis(array.reshape(np.moveaxis(like, axis, place).shape), place, axis)
    if isinstance(like, np.ma.MaskedArray):
        return np.ma.MaskedArray(array, mask=np.isnan(array))
    return array


def cast_to(array: Array, dtype: np.dtype[Any]) -> Array:
    """Return a copy in this dtype. Whole numbers are rounded, and clipped and not wrapped."""
    if dtype.kind not in "biu":
        return array.astype(dtype)
    values = np.ma.filled(array, 0)
    if np.isnan(values).any():
        raise ValueError(f"{dtype} cannot hold the samples that are missing")
    low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    top = float(high) if float(high) <= high else np.nextafter(float(high), 0)
    whole: Array = np.clip(np.rint(values), low, top).astype(dtype)
    return np.ma.MaskedArray(whole, mask=array.mask.copy()) if isinstance(array, np.ma.MaskedArray) else whole
