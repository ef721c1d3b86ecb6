"""The command's JSON, as typed values. docs/cli.md defines each field."""

import html
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array
from ._errors import OgstuneError
from ._job import Job, Json, Outcome
from ._sources import ArraySource, FileSource

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._frames import FrameSource

Output = TypeVar("Output", Array, list[Array])


@dataclass(frozen=True)
class Diagnostic:
    """Why a result may not be what was expected. The code stays the same from release to release."""

    code: str
    text: str


@dataclass(frozen=True, eq=False)
class Curve:
    """The estimated error per sample over λ, for the chosen filter."""

    lambda_: NDArray[np.float64]
    mse: NDArray[np.float64]
    mse_interval: NDArray[np.float64]
    """The 95 % interval, with a row of low and high for each λ."""
    true_mse: NDArray[np.float64] | None
    """Present if ``truth`` was given."""


@dataclass(frozen=True, eq=False)
class FilterCurve:
    """One combination of an exhaustive search, at its best λ."""

    penalty: str
    beta: float
    k: tuple[int, ...]
    lambda_: float
    lambda_over_sigma: float
    mse: float
    tied: bool
    """Whether the data cannot tell it from the choice."""
    curve: Curve = field(repr=False)
    json: Json = field(repr=False)


def diagnostics_of(document: Json) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(d["code"], d["text"]) for d in document["diagnostics"])


def _members(document: Json) -> list[Json]:
    members: list[Json] = document.get("files") or document.get("channels") or []
    return members


def _floats(values: list[Any]) -> NDArray[np.float64]:
    return np.array(values, dtype=np.float64)


def _curve(points: list[Json]) -> Curve:
    has_truth = any("true_mse" in p for p in points)
    return Curve(
        _floats([p["lambda"] for p in points]),
        _floats([p["mse"] for p in points]),
        _floats([p["mse_interval"] for p in points]).reshape(-1, 2),
        _floats([p.get("true_mse") for p in points]) if has_truth else None,
    )


def _filter_curve(entry: Json) -> FilterCurve:
    return FilterCurve(
        penalty=entry["penalty"],
        beta=float(entry["beta"]),
        k=tuple(entry["k"]),
        lambda_=float(entry["lambda"]),
        lambda_over_sigma=float(entry["lambda_over_sigma"]),
        mse=float(entry["mse"]),
        tied=entry["tied"],
        curve=_curve(entry["curve"]),
        json=entry,
    )


class Setting:
    """What was chosen for one signal or array, or pooled over several, and the evidence for it."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        """All that ``ogstune tune --format json`` prints."""
        self.name: str | None = document.get("name")
        """That of a channel, such as its column's."""
        self.gain_db: float | None = document.get("gain_db")
        """The estimated fall in error from input to output, which no offset changes; None if it cannot be measured."""
        self.true_gain_db: float | None = document.get("true_gain_db")
        self.lambda_: float = float(document["lambda"])
        """λ, in the data's units."""
        self.lambda_over_sigma: float = float(document["lambda_over_sigma"])
        self.lambda_interval: tuple[float, float] = tuple(document["lambda_interval"])
        """The range of λ that the data cannot tell from the best."""
        self.sigma: float = float(document["sigma"])
        """The noise level, in the data's units."""
        self.sigma_is_upper_bound: bool = document.get("sigma_is_upper_bound", False)
        """The data look like one steady random process, so the noise may be weaker."""
        self.noise: str = document["noise"]
        self.domain: str = document["domain"]
        self.k: tuple[int, ...] = tuple(document["k"] or ())
        self.penalty: str = document["penalty"]
        self.mse: float = float(document["mse"])
        """The estimated error of the output, per sample. If ``pooled``, it is what this one setting would give, and
        ``denoised_mse`` is that of ``denoised``."""
        self.mse_interval: tuple[float, float] = tuple(document["mse_interval"])
        self.mse_is_lower_bound: bool = document["mse_is_lower_bound"]
        """The data contradict the noise model, so the true error may be higher and the true SNR lower."""
        self.snr_before_db: float | None = document["snr_before_db"]
        self.snr_after_db: float | None = document["snr_after_db"]
        self.true_mse: float | None = document.get("true_mse")
        self.curve: Curve = _curve(document["curve"] or [])
        self.curves: tuple[FilterCurve, ...] = tuple(map(_filter_curve, document.get("curves", ())))
        """With ``exhaustive=True``, one for each combination of the lists."""
        self.loss_db: float | None = document.get("loss_db")
        """What the pooled setting, or the one given as ``params``, loses against this one."""
        self.diagnostics: tuple[Diagnostic, ...] = diagnostics_of(document)
        self.notes: tuple[str, ...] = tuple(document["notes"] or ())
        self.members: tuple[Setting, ...] = tuple(map(Setting, _members(document)))
        """The own setting of each array of a list, or of each channel; empty if there is just one."""
        self.components: tuple[Setting, ...] = tuple(map(Setting, document.get("components", ())))
        """The setting of each component, if the channels were denoised together. ``json["mix"]`` has their weights."""
        self.pooled: bool = document.get("pooled", False)
        """Whether this is one setting for all the members. If they have none, it is the first one's."""

    def __repr__(self) -> str:
        facts = [] if self.name is None else [repr(self.name)]
        bound = "at most " if self.mse_is_lower_bound else ""
        if self.gain_db is not None:
            facts.append(f"estimated gain {bound}{self.gain_db:.1f} dB")
        facts += [f"lambda_={self.lambda_:.4g}", f"sigma={self.sigma:.4g}", f"domain={self.domain!r}", f"k={self.k}"]
        if self.snr_before_db is not None and self.snr_after_db is not None:
            facts.append(f"estimated SNR {self.snr_before_db:.1f} dB to {bound}{self.snr_after_db:.1f} dB")
        if self.members:
            facts.append(f"{'pooled over' if self.pooled else 'first of'} {len(self.members)}")
            facts.append(f"denoised_mse={_own_error(self)[0]:.3g}")
        return f"<{type(self).__name__} {', '.join(facts)}>"


def _own_error(setting: Setting) -> tuple[float, int]:
    """Return the mean error of the members at their own settings, and the number of their samples."""
    if not setting.members:
        return setting.mse, setting.json["samples"]
    parts = [_own_error(member) for member in setting.members]
    samples = sum(count for _, count in parts)
    return sum(mse * count for mse, count in parts) / max(samples, 1), samples


class Tuning(Setting, Generic[Output]):
    """A setting with the denoised data. ``print`` shows the text report, and a notebook the HTML one."""

    def __init__(self, job: Job, outcome: Outcome, denoised: Output) -> None:
        super().__init__(outcome.document)
        self.denoised: Output = denoised
        """float64 or complex128, in the input's shape. Each member is denoised with its own setting."""
        self.notes = (*outcome.notes, *self.notes)
        self._job, self._outputs, self._page = job, outcome.outputs, ""
        self.denoised_mse: float = _own_error(self)[0]
        """The estimated error of ``denoised`` per sample, over all its members."""
        self._text = outcome.text.rstrip()

    def __str__(self) -> str:
        if not self.members:
            return self._text
        return f"{self._text}\n\nIn `denoised` each has its own setting, and the MSE of all is {self.denoised_mse:.3g}."

    def like_input(self) -> Any:
        """Return ``denoised`` as what came in: a Series, a DataFrame, a DataArray, or an array of the same dtype.

        Whole numbers are rounded and clipped. The columns of a table that were not denoised are as they were.
        """
        outputs = [self._job.source(i).like(x) for i, x in enumerate(self._outputs)]
        return outputs if self._job.is_data_set else outputs[0]

    def html(self) -> str:
        """Return the report as one self-contained page. The first call tunes again, to gather its evidence."""
        if not self._page:
            again = self._job.run(page=True)
            if any(again.document[key] != self.json[key] for key in ("sigma", "lambda", "mse")):
                raise OgstuneError("the data have changed since they were tuned, so no report can be made of them")
            self._page = again.page
        return self._page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, for ``params=`` or ``--params``; or to an .html file, the report."""
        is_page = Path(path).suffix.lower() in (".html", ".htm")
        text = self.html() if is_page else json.dumps(self.json, indent=2, ensure_ascii=False) + "\n"
        Path(path).write_text(text, "utf-8")

    def _repr_html_(self) -> str:
        try:
            page = html.escape(self.html())
        except OgstuneError as error:
            return f"<pre>{html.escape(f'{self!r}: {error}')}</pre>"
        # A frame keeps the page's style and the notebook's apart.
        style = "width:100%;height:80vh;border:0"
        return f'<iframe title="ogstune report" sandbox style="{style}" srcdoc="{page}"></iframe>'

    def plot(self, member: int = 0) -> "Figure":
        """Draw the data before and after, and the curve, for one channel or one array of a list. Needs matplotlib."""
        try:
            from ._plot import draw
        except ImportError as error:
            raise ImportError("plot() needs matplotlib: pip install matplotlib") from error
        index, channel = (member, 0) if self._job.is_data_set else (0, member)
        whole = self.members[index] if self._job.is_data_set else self
        setting = (whole.members or (whole,))[channel]
        return draw(*self._pair(index, whole, channel), setting, whole.json.get("sample_rate"))

    def _pair(self, index: int, whole: Setting, channel: int) -> tuple[Array, Array]:
        """Return one channel of one input, before and after."""
        source, denoised, shape = self._job.source(index), self._outputs[index], whole.json["shape"]
        if isinstance(source, FileSource):
            noisy, axis = self._job.read_input(FileSource(whole.json["file"])), None
        elif isinstance(source, ArraySource):
            noisy, axis = source.array, source.axis
            if "column" in self._job.settings:
                noisy = self._job.read_input(source)
        else:
            return cast("FrameSource", source).pair(
                denoised, whole.members[channel].name if whole.members else None, len(shape)
            )
        if not whole.members:
            return noisy, denoised
        layout = whole.json.get("channel_layout") or self.json.get("channel_layout", "")
        if len(shape) > 1:  # the images of a cube, or the planes of a colour image
            axis = {"first": 0, "second": 1, "third": 2}.get(layout, -1)
            if noisy.shape[axis] < len(whole.members) or layout == "colour" and noisy.shape[-1] > 4:
                axis = 0
            return noisy.take(channel, axis), denoised.take(channel, axis)
        if axis is None:
            noisy, denoised = noisy.squeeze(), denoised.squeeze()
            axis = 0 if len(noisy) == shape[0] and layout not in ("rows", "first") else -1
        before, after = (np.moveaxis(a, axis, -1).reshape(-1, shape[0])[channel] for a in (noisy, denoised))
        return before, after


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise that was measured. For several channels or arrays, sigma is the rms of their own."""

    sigma: float
    sigma_std_error: float
    model: str
    snr_db: float | None
    varies: bool
    spectrum: NDArray[np.float64] | None = field(repr=False)
    """Power over σ², from 0 to half the sample rate; None for white noise."""
    diagnostics: tuple[Diagnostic, ...] = field(repr=False)
    members: "tuple[Noise, ...]" = field(repr=False)
    json: Json = field(repr=False)
    sigma_is_upper_bound: bool = False


def noise_of(document: Json) -> Noise:
    spectrum = document.get("noise_spectrum")
    return Noise(
        sigma=float(document["sigma"]),
        sigma_std_error=float(document["sigma_std_error"]),
        model=document["noise"],
        snr_db=document["snr_db"],
        varies=document["noise_varies"],
        spectrum=_floats(spectrum) if spectrum else None,
        diagnostics=diagnostics_of(document),
        members=tuple(map(noise_of, _members(document))),
        json=document,
        sigma_is_upper_bound=document.get("sigma_is_upper_bound", False),
    )


@dataclass(frozen=True)
class Lookup:
    """A λ, and the fraction α of pure noise, by rms, that it leaves."""

    lambda_: float
    alpha: float
    relative_std_error: float
    """That of α."""
    json: Json = field(repr=False, compare=False)
