"""Writes the files in instruments/ with the libraries of their fields.

Sample i of channel c is wave(i, c), which instruments_test.go computes too.
"""

import datetime
from pathlib import Path

import numpy as np
import numpy.typing as npt
import obspy
import pyedflib
import segyio

OUT = Path(__file__).parent / "instruments"
START = obspy.UTCDateTime("2020-12-31T23:59:58.123456")


def wave(n: int, c: int = 0) -> npt.NDArray[np.int32]:
    """Whole numbers whose steps grow, so that each of Steim's packings is used."""
    i = np.arange(n)
    return (((i * 7919 + c * 104729) % 2001 - 1000) * 2 ** (i // 16 % 14) // 256).astype(np.int32)


def trace(
    n: int = 240, c: int = 0, rate: float = 50, first: int = 0, dtype: str = "i4"
) -> obspy.Trace:
    stats = {"network": "XX", "station": "A", "channel": "BH" + "ZNE"[c], "sampling_rate": rate}
    return obspy.Trace(wave(n, c)[first:].astype(dtype), {**stats, "starttime": START + first / rate})


def write_seismograms() -> None:
    for order, end in (("<", "le"), (">", "be")):
        trace(dtype="f4").write(str(OUT / f"{end}.sac"), "SAC", byteorder=order)
        for encoding, dtype in (("STEIM1", "i4"), ("STEIM2", "i4"), ("INT16", "i2"), ("FLOAT32", "f4")):
            path = OUT / f"{encoding.lower()}_{end}.mseed"
            trace(dtype=dtype).write(path, "MSEED", encoding=encoding, byteorder=order, reclen=256)
    # Z lacks samples 100 to 129, N starts at sample 10, and E is slower.
    broken = obspy.Stream([trace(first=130), trace(100), trace(c=1, first=10), trace(48, 2, 10)])
    broken.write(OUT / "broken.mseed", "MSEED", encoding="STEIM2", reclen=256)
    broken.write(str(OUT / "broken.slist"), "SLIST")
    trace(20, dtype="f8").write(str(OUT / "pairs.slist"), "TSPAIR")
    trace(20, dtype="f4").write(str(OUT / "text.sac"), "SACXY")
    overlap = obspy.Stream([trace(100), trace(first=90)])
    overlap.write(OUT / "overlap.mseed", "MSEED", encoding="INT32", reclen=256)


def write_sections() -> None:
    for name, code, endian, texts in (("ibm", 1, "big", 0), ("int16", 3, "big", 1), ("ieee", 5, "little", 0)):
        spec = segyio.spec()
        spec.format, spec.endian, spec.ext_headers = code, endian, texts
        spec.samples, spec.tracecount = np.arange(240) * 20.0, 2
        with segyio.create(OUT / f"{name}.sgy", spec) as f:
            f.text[0] = segyio.tools.create_text_header({1: "MADE FOR TESTS"})
            for c in range(2):
                f.header[c] = {segyio.su.cdp: 70 + c, segyio.su.ns: 240, segyio.su.dt: 20000}
                f.trace[c] = wave(240, c).astype(f.dtype)


def write_biosignals() -> None:
    """A value is a quarter of the wave, plus 10."""
    for name, kind in (("plus.edf", pyedflib.FILETYPE_EDFPLUS), ("plus.bdf", pyedflib.FILETYPE_BDFPLUS)):
        rates = {"Resp": 10, "Fp1": 50, "Fp2": 50}
        ranges = {"physical_min": -7990, "physical_max": 8010, "digital_min": -32000, "digital_max": 32000}
        with pyedflib.EdfWriter(str(OUT / name), len(rates), kind) as f:
            f.setStartdatetime(datetime.datetime(2020, 1, 2, 3, 4, 5))
            f.setPatientCode("P7")
            f.setSignalHeaders(
                [{"label": k, "dimension": "uV", "sample_frequency": r, **ranges} for k, r in rates.items()]
            )
            f.writeSamples([wave(40, 2), wave(200, 0), wave(200, 1)], digital=True)
            f.writeAnnotation(1.5, 0.25, "eyes closed")


OUT.mkdir(exist_ok=True)
write_seismograms()
write_sections()
write_biosignals()
