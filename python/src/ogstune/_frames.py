"""Carries pandas' tables as CSV, so that the command's own rules find their times, labels and errors."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _arrays, _sources
from ._arrays import Array
from ._errors import SettingsError

_NUMERIC = {"floating", "integer", "mixed-integer-float", "decimal", "complex", "boolean", "empty"}
_TIME_HEADING = "time (s)"


def are_tables(items: list[Any], axis: object, settings: Mapping[str, object]) -> bool:
    """Tell whether the rows are samples, and there are headings or times to go by. If not, arrays will do."""
    if axis not in (None, 0, "index") or settings.get("channels") in ("rows", "none"):
        return False
    if any(item.size == 0 for item in items):
        return False
    return any(item.ndim == 2 or _clock(item) is not None or _is_coordinate(item.index) for item in items)


class FrameSource:
    """A DataFrame, or a Series with times."""

    suffix = ".csv"

    def __init__(self, given: Any, settings: Mapping[str, object]) -> None:
        self.given, self._frame = given, _framed(given)
        kinds = [pd.api.types.infer_dtype(column, skipna=True) for _, column in self._frame.items()]
        self._numeric = [c for c, kind in enumerate(kinds) if kind in _NUMERIC]
        if not self._numeric:
            raise TypeError("y must have a column of numbers")
        self._sent = [c for c in self._numeric if kinds[c] != "boolean"] or self._numeric
        time = settings.get("time-column")
        self._has_times = time != "none"
        self._leads = int(time is None and _is_coordinate(self._frame.index))  # the file's columns before those
        self._picked = self._find(settings["column"], "column") if "column" in settings else []
        self._flags: dict[str, object] = {"column": list(map(self._number, self._picked))} if self._picked else {}
        if time is not None and self._has_times:
            place = self._find([time], "time_column")[0]
            is_clock = _seconds(self._frame.iloc[:, place]) is not None
            self._flags["time-column"] = _TIME_HEADING if is_clock else self._number(place)

    def _find(self, wanted: Any, keyword: str) -> list[int]:
        """Return the places of columns that are given by name, or by number from 1."""
        labels = list(self._frame.columns)
        if isinstance(wanted, str):
            wanted = [wanted] if wanted in labels else wanted.split(",")
        places = []
        for item in wanted if np.iterable(wanted) else [wanted]:
            if isinstance(item, str | tuple) and item in labels:
                places.append(labels.index(item))
            elif str(item).isdecimal() and 1 <= int(item) <= len(labels):
                places.append(int(item) - 1)
            else:
                raise SettingsError(
                    f"{keyword}: there is no {item!r}; give a name, or a number from 1 to {len(labels)}"
                )
        return places

    def _number(self, place: int) -> int:
        if place not in self._sent:
            raise SettingsError(f"the column {self._frame.columns[place]!r} does not hold measurements")
        return 1 + self._leads + self._sent.index(place)

    def settings(self) -> dict[str, object]:
        return self._flags

    def write(self, stem: Path) -> Path:
        return self._write(stem, self._values(self._sent))

    def write_beside(self, stem: Path, value: object) -> Path:
        if isinstance(value, pd.DataFrame) and value.columns.equals(self._frame.columns):
            return self._write(stem, _arrays.as_numbers(value.iloc[:, self._sent], stem.name))
        array = _arrays.as_numbers(value, stem.name)
        if array.ndim == 2 and array.shape[1] == len(self._numeric):
            return self._write(stem, array[:, [self._numeric.index(c) for c in self._sent]])
        return _sources.write_array(stem, array)

    def _write(self, stem: Path, values: Array) -> Path:
        table = pd.DataFrame(np.ma.filled(values.astype(complex if np.iscomplexobj(values) else float), np.nan))
        headings = [_heading(self._frame.columns[c]) for c in self._sent]
        is_whole = len(table) == len(self._frame)  # and not, say, a recording of the noise
        if self._leads:
            index = self._frame.index
            table.insert(0, "index", index.to_numpy(float) if is_whole else np.arange(len(table)))
            headings.insert(0, "x" if index.name is None else _heading(index.name))
        if self._has_times and is_whole and (clock := _clock(self._frame)) is not None:
            table["clock"] = clock
            headings.append(_TIME_HEADING)
        with stem.with_suffix(".csv").open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerow(headings)
            table.to_csv(file, header=False, index=False, na_rep="NaN", lineterminator="\r\n")
        return stem.with_suffix(".csv")

    def _values(self, places: list[int]) -> Array:
        return _arrays.as_numbers(self._frame.iloc[:, places], "y")

    def restore(self, output: Path | Array) -> Array:
        assert isinstance(output, Path)
        values = self._values(self._numeric)
        values = values.astype(complex if np.iscomplexobj(values) else float)
        columns = range(self._leads, self._leads + len(self._sent))
        read = np.loadtxt(output, values.dtype, delimiter=",", skiprows=1, usecols=columns, ndmin=2, encoding="utf-8")
        values[:, [self._numeric.index(c) for c in self._sent]] = read
        if self._picked:
            values = values[:, [self._numeric.index(c) for c in self._picked]]
        return values[:, 0] if self.given.ndim == 1 or len(self._picked) == 1 else values

    def like(self, denoised: Array) -> Any:
        return with_columns(self.given, self._changed(denoised))

    def _changed(self, denoised: Array) -> dict[int, Array]:
        columns = zip(self._picked or self._numeric, denoised.reshape(len(denoised), -1).T, strict=True)
        return {c: x for c, x in columns if not np.array_equal(x, self._values([c])[:, 0], equal_nan=True)}

    def pair(self, denoised: Array, name: str | None, rank: int) -> tuple[Array, Array]:
        """Return the channel of this name, or else the only signal, before and after."""
        outputs = dict(zip(self._picked or self._numeric, denoised.reshape(len(denoised), -1).T, strict=True))
        named = [c for c in outputs if _heading(self._frame.columns[c]) == name]
        places = named or list(self._changed(denoised) or outputs)
        places = places[:1] if rank == 1 else places
        return self._values(places), np.column_stack([outputs[c] for c in places])


def with_columns(given: Any, columns: Mapping[int, Array]) -> Any:
    """Return a copy of a DataFrame or Series with new values in these places, each in its column's dtype."""
    frame = _framed(given).copy()
    for place, values in columns.items():
        dtype = frame.dtypes.iloc[place]
        if isinstance(dtype, np.dtype):
            frame.isetitem(place, _arrays.cast_to(values, dtype))
        else:  # it has a value for what is missing
            plain = np.dtype(getattr(dtype, "numpy_dtype", values.dtype))
            column = pd.array(_arrays.cast_to(np.nan_to_num(values), plain), dtype=dtype)
            column[np.isnan(values)] = None
            frame.isetitem(place, column)
    return frame if given.ndim == 2 else frame.iloc[:, 0].rename(given.name)


def _framed(given: Any) -> Any:
    return given if given.ndim == 2 else given.to_frame("signal" if given.name is None else given.name)


def _heading(label: object) -> str:
    """Return a label as text that cannot pass for a sample."""
    text = " ".join((" ".join(map(str, label)) if isinstance(label, tuple) else str(label)).split())
    is_word = re.search(r"[^\W\d_]", text) and not re.fullmatch(r"(?i)[-+]?(nan|inf|na|n/a|null|[\d.]+e[-+]?\d+)", text)
    return text if is_word else f"column {text}".strip()


def _clock(given: Any) -> Array | None:
    """Return the seconds in the index, or else in the first column of times."""
    candidates = [given.index, *(column for _, column in _framed(given).items())]
    return next((seconds for seconds in map(_seconds, candidates) if seconds is not None), None)


def _seconds(values: Any) -> Array | None:
    if values.dtype.kind not in "mM" or values.hasnans:
        return None
    times = pd.Index(values)
    seconds: Array = ((times - times[0]) / pd.Timedelta(seconds=1)).to_numpy(float)
    return seconds


def _is_coordinate(index: Any) -> bool:
    """Tell an index of times or wavelengths from one that numbers the rows."""
    if index.dtype.kind not in "fiu" or len(index) < 16 or not index.is_unique:
        return False
    is_ordered = index.is_monotonic_increasing or index.is_monotonic_decreasing
    return is_ordered and (index.dtype.kind == "f" or re.match(r"(?i)time|t\b", str(index.name)) is not None)
