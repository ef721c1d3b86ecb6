"""Prints the samples that a library finds in a file, row by row, as a line of JSON for each READER=PATH. A missing one is null."""

import json
import sys
from collections.abc import Callable

import jcamp
import lasio
import numpy as np
import obspy
import openpyxl
import pyedflib
import segyio
import tifffile
from numpy.typing import ArrayLike


def read_edf(path: str) -> ArrayLike:
    with pyedflib.EdfReader(path) as f:
        return np.transpose([f.readSignal(c) for c in range(f.signals_in_file)])


def read_segy(path: str) -> ArrayLike:
    with segyio.open(path, ignore_geometry=True) as f:
        return np.transpose(f.trace.raw[:])


def read_sheet(path: str) -> ArrayLike:
    """Returns the 400 rows under the headings, which must still be text."""
    headings, *rows = openpyxl.load_workbook(path)["Data"].values
    assert all(isinstance(heading, str) for heading in headings)
    return np.array(rows[:400], float)


def read_tiff(path: str) -> ArrayLike:
    with tifffile.TiffFile(path) as f:
        assert f.is_ome == (".ome." in path)
        levels, no_data = f.asarray(), f.pages.first.tags.valueof(42113)
        return levels if no_data is None else np.where(levels == float(no_data), np.nan, levels)


READERS: dict[str, Callable[[str], ArrayLike]] = {
    "pyedflib": read_edf,
    "segyio": read_segy,
    "openpyxl": read_sheet,
    "tifffile": read_tiff,
    "obspy": lambda path: np.transpose([t.data for t in obspy.read(path)]),
    "lasio": lambda path: lasio.read(path).data,
    "jcamp": lambda path: jcamp.readfile(path)["y"],
}
for argument in sys.argv[1:]:
    reader, _, path = argument.partition("=")
    print(json.dumps([None if np.isnan(v) else v for v in np.asarray(READERS[reader](path), float).ravel().tolist()]))
