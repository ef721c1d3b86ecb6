"""Prints what the libraries of the field read in files, as a line of JSON for each READER=PATH."""

import json
import sys
from collections.abc import Iterator

import obspy
import pyedflib
import segyio

# Those that describe the samples or their packing, and so may change with them.
DERIVED = ("depmin", "depmax", "depmen", "number_of_records", "filesize")

Trace = dict[str, object]


def describe(header: object) -> str:
    if not hasattr(header, "items"):
        return str(header)
    return str(sorted((str(k), describe(v)) for k, v in header.items() if k not in DERIVED))


def read_obspy(path: str) -> Iterator[Trace]:
    stream = obspy.read(path)
    origin = min(t.stats.starttime for t in stream)
    for t in stream:
        is_segy = "segy" in t.stats
        yield {
            "name": t.id if t.stats._format in ("MSEED", "SLIST", "TSPAIR") else "",
            "start": 0 if is_segy else t.stats.starttime - origin,
            "rate": t.stats.sampling_rate,
            "values": t.data.tolist(),
            "header": describe(t.stats) + describe(getattr(stream, "stats", "")),
        }


def read_segyio(path: str) -> Iterator[Trace]:
    with segyio.open(path, ignore_geometry=True, endian="little" if "ieee" in path else "big") as f:
        for values, header in zip(f.trace, f.header, strict=True):
            yield {
                "rate": 1e6 / segyio.tools.dt(f),
                "values": values.tolist(),
                "header": describe(header) + describe(f.bin) + str(list(f.text)),
            }


def read_pyedflib(path: str) -> Iterator[Trace]:
    with pyedflib.EdfReader(path) as f:
        for c in range(f.signals_in_file):
            yield {
                "name": f.getLabel(c),
                "rate": f.getSampleFrequency(c),
                "values": f.readSignal(c).tolist(),
                "header": describe(f.getSignalHeader(c)) + describe(f.getHeader()) + str(f.readAnnotations()),
            }


READERS = {"obspy": read_obspy, "segyio": read_segyio, "pyedflib": read_pyedflib}
for argument in sys.argv[1:]:
    reader, _, path = argument.partition("=")
    print(json.dumps(list(READERS[reader](path))))
