"""λ–α tables: making, keeping, drawing and looking up. docs/tables.md defines them."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _flags, _job, _keywords, _process
from ._errors import OgstuneWarning, SettingsError
from ._job import Json
from ._results import Lookup
from ._settings import LookupSettings, PathName, TableSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from typing_extensions import Unpack

Numbers = Sequence[float] | NDArray[Any]


class Lookups(list[Lookup]):
    """The answers to a look-up of lists: for each table in turn, one for each value."""

    @property
    def lambda_(self) -> NDArray[np.float64]:
        return np.array([found.lambda_ for found in self])

    @property
    def alpha(self) -> NDArray[np.float64]:
        return np.array([found.alpha for found in self])

    @property
    def relative_std_error(self) -> NDArray[np.float64]:
        return np.array([found.relative_std_error for found in self])


@dataclass(frozen=True, eq=False)
class AlphaCurve:
    """α against λ/σ, for one filter and one kind of noise."""

    penalty: str
    beta: float
    k: tuple[int, ...]
    iterations: int
    noise: str
    lambda_over_sigma: NDArray[np.float64] = field(repr=False)
    alpha: NDArray[np.float64] = field(repr=False)
    relative_std_error: NDArray[np.float64] = field(repr=False)
    """That of α."""


class Table(Sequence[AlphaCurve]):
    """The curves of a table file, from :func:`make_table` or :func:`load_table`.

    Pass it as ``table=`` to :func:`denoise` or :func:`lookup`.
    """

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        """The content of the table file."""
        names = json.loads(_table("show", {"table": self, "layout": "list"}, warn=False))["tables"]
        self._curves = tuple(map(_curve, names, document["tables"]))

    def __len__(self) -> int:
        return len(self._curves)

    def __iter__(self) -> Iterator[AlphaCurve]:
        return iter(self._curves)

    @overload
    def __getitem__(self, index: int) -> AlphaCurve: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[AlphaCurve]: ...
    def __getitem__(self, index: int | slice) -> AlphaCurve | Sequence[AlphaCurve]:
        return self._curves[index]

    def __repr__(self) -> str:
        return "<Table of\n" + "".join(f"  {curve}\n" for curve in self) + ">"

    def grid(self, alpha: float | Numbers | str) -> NDArray[np.float64]:
        """Return λ/σ with a row for each curve and a column for each α; NaN where a curve does not reach."""
        rows = json.loads(_table("show", {"table": self, "alpha": alpha}))["rows"]
        return np.array([row["lambda_over_sigma"] for row in rows], dtype=np.float64)

    def save(self, path: PathName, alpha: float | Numbers | str | None = None) -> None:
        """Write a .json file, which can be loaded again, or export to .npz, .mat, .h, .tex, .csv or .md.

        With alpha, an export holds the grid at those α, and not the curves' own points.
        """
        _table("show", {"table": self, "output": os.path.abspath(path), "alpha": alpha})

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw α against λ/σ, coloured by K and dashed by penalty, in ax or a new figure. Needs matplotlib."""
        try:
            from ._table_plot import draw
        except ImportError as error:
            raise ImportError("plot() needs matplotlib: pip install matplotlib") from error
        return draw(self, ax)


def _curve(name: Json, table: Json) -> AlphaCurve:
    lambda_, alpha, error = np.array([[p["lambda"], p["alpha"], p["relative_std_error"]] for p in table["points"]]).T
    return AlphaCurve(
        name["penalty"], float(name["beta"]), tuple(name["k"]), name["iterations"], name["noise"], lambda_, alpha, error
    )


@_keywords.takes("table gen")
def make_table(**settings: Unpack[TableSettings]) -> Table:
    """Compute a curve for every combination of the settings, on fresh noise.

    The settings are the flags of ``ogstune table gen``, such as ``k=[3, 5, (8, 2)]``, ``penalty="all"``,
    ``min_alpha=1e-4`` and ``precision=0.02``. noise may be a name, or a recording of the noise alone
    as an array or a ``pathlib.Path``.
    """
    with _keywords.explained("table gen", settings):
        return Table(json.loads(_table("gen", {**_job.named(settings), "output": "-"})))


def load_table(path: PathName) -> Table:
    """Read a file that :meth:`Table.save` or ``ogstune table gen`` wrote as JSON."""
    return Table(json.loads(_table("show", {"table": os.path.abspath(path)})))


@overload
def lookup(*, alpha: Numbers, **settings: Unpack[LookupSettings]) -> Lookups: ...
@overload
def lookup(
    *, alpha: float | str | None = None, lambda_: float | str | None = None, **settings: Unpack[LookupSettings]
) -> Lookup: ...
@overload
def lookup(*, lambda_: Numbers, **settings: Unpack[LookupSettings]) -> Lookups: ...
@_keywords.takes("table lookup")
def lookup(*, alpha: object = None, lambda_: object = None, **settings: Unpack[LookupSettings]) -> Lookup | Lookups:
    """Find the λ that leaves the fraction alpha of pure noise, or the fraction that lambda_ leaves.

    The settings are the flags of ``ogstune table lookup``, such as k, penalty and sigma. noise is as in
    :func:`make_table`, and table is a :class:`Table` or a path. A list of values, or several curves, gives
    :class:`Lookups`.
    """
    given = _job.named({"alpha": alpha, "lambda_": lambda_, **settings})
    with _keywords.explained("table lookup", settings):
        document = json.loads(_table("lookup", given))
    rows = document.get("results", [document])
    found = Lookups(Lookup(float(r["lambda"]), float(r["alpha"]), float(r["relative_std_error"]), r) for r in rows)
    return found if len(found) > 1 or np.ndim(given.get("alpha", lambda_)) > 0 else found[0]  # type: ignore[arg-type]


def _table(command: str, settings: Mapping[str, object], *, warn: bool = True) -> str:
    """Run one of the table commands for its JSON, and warn at the line of the caller's caller."""
    with tempfile.TemporaryDirectory(prefix="ogstune-") as name:
        folder = Path(name).absolute()
        staged = {flag: _stage(folder, flag, value) for flag, value in settings.items() if value is not None}
        words = ["table", command, "--format=json", *_flags.flags(staged)]
        text, lines = _process.run(words, lambda stdout: stdout.read().decode("utf-8"), f"{folder}{os.sep}")
    for line in lines:
        if warn and line.startswith("warning: "):
            code = "unknown_extension" if "is not a format" in line else "alpha_imprecise"
            warnings.warn(OgstuneWarning(line.removeprefix("warning: "), code), stacklevel=3)
    return text


def _stage(folder: Path, flag: str, value: object) -> object:
    if flag != "noise":
        return _job.stage_document(folder, flag, value)
    if isinstance(value, os.PathLike):
        return f"file:{os.fsdecode(value)}"
    if isinstance(value, str) or isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return value
    if np.ma.is_masked(value):
        raise SettingsError("a recording of noise cannot have masked values")
    np.save(folder / "noise.npy", _arrays.as_numbers(value, "noise"))
    return f"file:{folder / 'noise.npy'}"
