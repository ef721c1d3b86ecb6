"""Reads files with NumPy, SciPy and Pillow, for the tests to compare with.

Each line of input is a path, a tab, and a variable name or nothing. Each line of
output is JSON: the shape, the values in row-major order, and any sample rate.
"""
import json
import re
import sys
import warnings

import numpy as np
from scipy import io, sparse
from scipy.io import wavfile

warnings.simplefilter("ignore")


def read_mat(path, name):
    top = re.match(r"\w+", name).group()
    value = io.loadmat(path, variable_names=[top])[top]
    for cell, element, field in re.findall(r"\{(\d+)\}|(?:\((\d+)\))?\.(\w+)", name):
        value = value.ravel(order="F")[int(cell or element or 1) - 1]
        if field:
            value = value[field]
    return value.toarray() if sparse.issparse(value) else value


def read(path, name):
    kind = path.rsplit(".", 1)[-1]
    if kind == "wav":
        rate, a = wavfile.read(path)
        if a.dtype.kind == "u":
            return (a - 128.0) / 128, rate
        return (a / 2.0 ** (8 * a.itemsize - 1) if a.dtype.kind == "i" else a), rate
    if kind == "mat":
        return read_mat(path, name), 0
    if kind == "npz":
        return np.load(path)[name], 0
    if kind == "npy":
        return np.load(path), 0
    if kind in ("png", "tif"):
        from PIL import Image, ImageSequence

        return np.squeeze([np.array(page) for page in ImageSequence.Iterator(Image.open(path))]), 0
    with open(path) as file:
        dtype = complex if "j" in file.read() else float
    return np.loadtxt(path, dtype=dtype, delimiter="," if kind == "csv" else None), 0


for line in sys.stdin:
    try:
        a, rate = read(*line.rstrip("\n").split("\t"))
        values = np.array(a, dtype=complex if a.dtype.kind == "c" else float, order="C").ravel()
        result = {"Shape": a.shape, "Floats": values.view(float).tolist(), "Rate": rate}
        print(json.dumps(result, allow_nan=False))
    except Exception as error:  # noqa: BLE001 - any refusal is the answer
        print(json.dumps({"Error": repr(error)}))
