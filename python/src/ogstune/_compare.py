"""Ranks the caller's functions beside OGS. The command does the mathematics, and asks for each call."""

from __future__ import annotations

import json
import math
import os
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array
from ._calls import Axis, DataSet, One
from ._errors import OgstuneError, OgstuneWarning, SettingsError
from ._job import Job, Json, Outcome
from ._keywords import takes
from ._results import Diagnostic, diagnostics_of
from ._settings import CompareSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A value as the command's JSON has it.
Label = float | str


class Denoiser:
    """A function from a noisy array to an estimate of the same shape, with the keywords to call it with.

    A list, a range or a 1-D array holds values to try, in every combination. Anything else, a tuple too, is fixed:

        Denoiser(scipy.signal.savgol_filter, window_length=range(5, 50, 4), polyorder=2)
    """

    def __init__(self, function: Callable[..., ArrayLike], /, **keywords: object) -> None:
        if not callable(function):
            raise TypeError(f"a denoiser must be a function, not {type(function).__name__}")
        self.function = function
        self._fixed: dict[str, object] = {}
        self._choices: dict[str, dict[Label, object]] = {}
        for name, value in keywords.items():
            if isinstance(value, np.ndarray) and value.ndim == 1:
                value = value.tolist()
            if isinstance(value, list | range):
                self._choices[name] = _labelled(value)
            else:
                self._fixed[name] = value

    def _ranges(self) -> list[Json]:
        return [
            {"name": name, "values": [str(label).removesuffix(".0") for label in labels]}
            for name, labels in self._choices.items()
        ]

    def _keywords(self, labels: Iterable[Label]) -> dict[str, Any]:
        chosen = {name: values[label] for (name, values), label in zip(self._choices.items(), labels, strict=False)}
        return {**chosen, **self._fixed}

    def _call(self, y: Array, indices: list[int]) -> object:
        labels = [list(values)[i] for values, i in zip(self._choices.values(), indices, strict=True)]
        return self.function(y, **self._keywords(labels))


def _labelled(values: Iterable[object]) -> dict[Label, object]:
    labelled: dict[Label, object] = {}
    for value in values:
        label: Label
        if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
            label = float(value) if math.isfinite(value) else str(value)
        else:
            label = " ".join(str(getattr(value, "__name__", value)).split())[:40]
            if label[:1] in "0123456789+-." or label.endswith(".0"):  # it must not pass for a number
                label = repr(label)
            while label in labelled:
                label += "'"
        labelled[label] = value
    return labelled


@dataclass(frozen=True)
class Score:
    """The estimated error per sample of one setting."""

    params: dict[str, Any]
    """For a function of yours, the keywords to call it with. For a blend, each member's share."""
    mse: float
    mse_interval: tuple[float, float]
    """Holds the true error with 95 % confidence."""
    true_mse: float | None
    """Present if ``truth`` was given."""


@dataclass(frozen=True)
class Standing(Score):
    """A denoiser at its best setting."""

    name: str
    gain_db: float | None
    """The estimated fall in error against doing nothing."""
    tied: bool
    """The data cannot tell it from the first."""
    curve: tuple[Score, ...] = field(repr=False)
    """Every setting that was tried."""


class Comparison:
    """What :func:`compare` found."""

    def __init__(
        self, document: Json, denoisers: Mapping[str, Denoiser], run: tuple[Job, Outcome] | None = None
    ) -> None:
        self._job, self._text, denoised = None, "", None
        if run is not None:
            self._job, self._text = run[0], run[1].text.rstrip()
            denoised = run[1].outputs if run[0].is_data_set else run[1].outputs[0]
        self.json: Json = document
        """All that ``ogstune compare --format json`` prints."""
        self.ranking: list[Standing] = [_standing(d, denoisers.get(d["name"])) for d in document.get("denoisers", [])]
        """Best first. Over several signals, each is at its own best, and ``params`` is the best for them all."""
        self.denoised: Any = denoised
        """The winner's output: an array, or a list of them for a data set. None in a member."""
        self.failed: dict[str, str] = {f["name"]: f["error"] for f in document.get("failed", [])}
        """Why each function that is not ranked gave no usable output."""
        self.sigma: float = float(document.get("sigma", math.nan))
        self.diagnostics: tuple[Diagnostic, ...] = diagnostics_of(document)
        members = document.get("files") or document.get("channels") or []
        self.members: tuple[Comparison, ...] = tuple(Comparison(member, denoisers) for member in members)
        """One for each array of a data set, or else for each channel if there are several."""

    def __getitem__(self, name: str) -> Standing:
        return {standing.name: standing for standing in self.ranking}[name]

    def like_input(self) -> Any:
        """Return ``denoised`` as what came in, as :meth:`Tuning.like_input` does."""
        if self._job is None:
            raise OgstuneError("a member holds no output: ask the whole comparison")
        outputs = self.denoised if self._job.is_data_set else [self.denoised]
        alike = [self._job.source(i).like(x) for i, x in enumerate(outputs)]
        return alike if self._job.is_data_set else alike[0]

    def __repr__(self) -> str:
        return self._text or f"Comparison({', '.join(s.name for s in self.ranking)})"


def _standing(entry: Json, denoiser: Denoiser | None) -> Standing:
    def score(point: Json) -> Score:
        values = point["values"]
        params = denoiser._keywords(values) if denoiser else dict(zip(entry["parameters"], values, strict=True))
        return Score(params, float(point["mse"]), tuple(point["mse_interval"]), point.get("true_mse"))

    curve = tuple(map(score, entry["curve"]))
    return Standing(**vars(score(entry)), name=entry["name"], gain_db=entry["gain_db"], tied=entry["tied"], curve=curve)


@takes("compare")
def compare(
    y: One | DataSet,
    denoisers: Mapping[str, Denoiser | Callable[[Array], ArrayLike]] | None = None,
    rate: float | None = None,
    *,
    axis: Axis = None,
    **settings: Unpack[CompareSettings],
) -> Comparison:
    """Rank OGS, doing nothing, the usual filters and your own functions by their estimated error on y.

        result = ogstune.compare(y, {"tv": ogstune.Denoiser(denoise_tv_chambolle, weight=[5, 10, 20])})
        result.ranking[0].name, result["tv"].params, result.denoised

    Args:
        y, rate, axis: As in :func:`tune`.
        denoisers: Your functions by name, each alone or as a :class:`Denoiser`. They are called one at a time in
            this thread, on one channel as float64 or complex128. An exception from one ends the comparison.
        **settings: The flags of ``ogstune compare``, such as ``blend=True``, ``only=["ogs"]`` or ``sigma=0.1``.
    """
    if denoisers is not None and not isinstance(denoisers, Mapping):
        raise TypeError('denoisers must be a dict by name, as in {"mine": Denoiser(f, size=[3, 5])}')
    if "caller" in settings:
        raise SettingsError("caller is not a setting of this call")
    named = {str(name): d if isinstance(d, Denoiser) else Denoiser(d) for name, d in (denoisers or {}).items()}
    with tempfile.TemporaryDirectory(prefix="ogstune-") as name:
        folder = Path(name).absolute()
        job = Job("compare", y, axis, {"rate": rate, **settings, "caller": folder})
        outcome = _lend(named, folder, job)
    for diagnostic in diagnostics_of(outcome.document):
        warnings.warn(OgstuneWarning(diagnostic.text, diagnostic.code), stacklevel=2)
    return Comparison(outcome.document, named, (job, outcome))


def _lend(denoisers: Mapping[str, Denoiser], folder: Path, job: Job) -> Outcome:
    """Run the job on another thread, and answer its calls on this. cmd/ogstune/internal/outside has the rules."""
    listing = folder / "functions.json"
    functions = [{"name": name, "ranges": d._ranges()} for name, d in denoisers.items()]
    listing.write_text(json.dumps({"pid": os.getpid(), "functions": functions}), "utf-8")
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(job.run, outputs=True, text=True)
            while indices := _next_call(folder, running):
                _answer(folder, list(denoisers.values())[indices[0]], indices[1:])
        finally:
            listing.unlink()  # which stops the command, if it is still running
    return running.result()


def _next_call(folder: Path, running: Future[Outcome]) -> list[int]:
    """Wait for the indices of a function and its values. They are empty once the command has ended."""
    call, start = folder / "call", time.monotonic()
    while not call.exists():
        if wait([running], min(1e-4 + (time.monotonic() - start) / 32, 0.05)).done:
            return []
    indices = [int(word) for word in call.read_text("ascii").split()]
    call.unlink()
    return indices


def _answer(folder: Path, denoiser: Denoiser, indices: list[int]) -> None:
    output, complaint = denoiser._call(np.load(folder / "in.npy"), indices), ""
    try:
        _arrays.write(folder / "out.npy", _arrays.as_numbers(output, "its output"), None, "rows")
    except (TypeError, ValueError) as error:
        complaint = str(error)
    (folder / "done.new").write_text(complaint, "utf-8")
    (folder / "done.new").replace(folder / "done")
