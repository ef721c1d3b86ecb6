"""The keywords of each call, for editors and type checkers. tests/test_keywords.py keeps them in step with the flags.

They only describe: the command checks the settings, and ``python -m ogstune tune --help`` explains each.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Document(Protocol):
    """An earlier result, or a table."""

    @property
    def json(self) -> dict[str, Any]: ...


PathName = str | os.PathLike[str]
Text = str | None
Switch = bool | np.bool_ | None
Number = float | np.floating[Any] | np.integer[Any] | str | None
"""A number, or the flag's own notation, such as "auto", "32ms" or "0.3sigma"."""
Numbers = Number | Sequence[Number] | NDArray[Any]
Names = Text | Sequence[str]
Shapes = Numbers | Sequence[Numbers]
"""A tuple is one shape, and a list is a choice."""
Span = Numbers | slice
Data = ArrayLike | PathName | None
Saved = Document | Mapping[str, Any] | PathName | None
Place = PathName | None


class _Run(TypedDict, total=False):
    seed: Number
    workers: Number
    quiet: Switch


class _Reading(TypedDict, total=False):
    column: Numbers
    channels: Text
    var: Text
    delimiter: Text
    decimal: Text
    encoding: Text
    header: Text
    footer: Text
    time_column: Number
    skip_rows: Number


class _Joining(TypedDict, total=False):
    joint: Switch | Text


class _NoiseSource(TypedDict, total=False):
    gain: Number
    read_noise: Number
    dark_level: Number
    errors: Data
    noise_from: Data
    noise_range: Span


class _Repairs(TypedDict, total=False):
    fill: Switch
    declip: Switch | Span
    despike: Switch
    dehum: Switch | Number


class _Filter(TypedDict, total=False):
    k: Shapes
    domain: Names
    frame: Shapes
    across: Names
    wavelet: Names
    levels: Numbers
    penalty: Names
    beta: Numbers
    iters: Numbers


class _Shrinking(_Run, _Reading, _NoiseSource, _Repairs, _Filter, total=False):
    sigma: Number | ArrayLike
    wiener: Switch
    shifts: Number
    baseline: Number
    lambdas: Numbers
    method: Text
    probes: Number
    exhaustive: Switch
    depth: Number


class _Denoising(_Shrinking, total=False):
    noise: Text
    period: Number
    max_reduction: Number
    blend: Switch
    residual: Place


class _Evidence(TypedDict, total=False):
    truth: Data
    truth_var: Text
    save: Place
    report: Place
    plot: Place
    curve: Switch


class TuneSettings(_Denoising, _Joining, _Evidence, total=False):
    lambda_: Number
    params: Saved


class CompareSettings(_Denoising, _Evidence, total=False):
    only: Names
    step: Number


class DenoiseSettings(_Denoising, _Joining, total=False):
    lambda_: Number
    params: Saved
    alpha: Number
    table: Saved
    no_cache: Switch


class DeconvolveSettings(_Shrinking, _Joining, _Evidence, total=False):
    lambda_: Number
    kernel_var: Text
    origin: Numbers
    rounds: Number


class NoiseSettings(_Run, _Reading, _Joining, _NoiseSource, total=False):
    noise: Text


class _Tabulating(_Run, _Filter, total=False):
    noise: Names | Data
    period: Number
    rate: Number
    column: Number
    var: Text
    precision: Number
    max_samples: Number


class TableSettings(_Tabulating, total=False):
    min_alpha: Number


class LookupSettings(_Tabulating, total=False):
    sigma: Number
    table: Saved
    fresh: Switch


OF_COMMAND: dict[str, type] = {
    "tune": TuneSettings,
    "denoise": DenoiseSettings,
    "deconvolve": DeconvolveSettings,
    "compare": CompareSettings,
    "noise estimate": NoiseSettings,
    "table gen": TableSettings,
    "table lookup": LookupSettings,
}
READING = frozenset(_Reading.__annotations__)
