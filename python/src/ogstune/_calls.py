"""The package's functions: one for each of the command's."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, overload

from numpy.typing import ArrayLike

from ._arrays import Array
from ._errors import OgstuneWarning
from ._job import Job, Json
from ._keywords import takes
from ._results import Noise, Tuning, diagnostics_of, noise_of
from ._settings import DeconvolveSettings, DenoiseSettings, NoiseSettings, PathName, TuneSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Shaped(Protocol):
    """An array, a DataFrame or the like."""

    @property
    def ndim(self) -> int: ...
    def __len__(self) -> int: ...


DataSet = list[Array] | list[str] | Sequence[_Shaped] | Sequence[os.PathLike[str]]
One = ArrayLike | PathName
Axis = int | str | None


@overload
def tune(
    y: DataSet, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[TuneSettings]
) -> Tuning[list[Array]]: ...
@overload
def tune(
    y: One, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[TuneSettings]
) -> Tuning[Array]: ...
@takes("tune")
def tune(
    y: One | DataSet, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[TuneSettings]
) -> Tuning[Array] | Tuning[list[Array]]:
    """Find the filter and λ of least estimated error, and denoise y with them.

    Args:
        y: Real or complex numbers of any dtype, of rank 1 to 3 besides any axis of channels.
            NaN and masked values are missing samples.
            A DataFrame holds a channel in each column, and may hold their times. A path names a file to read.
            A list of any of these is a data set: each is denoised with its own setting, and one is pooled over all.
        rate: The sample rate in Hz. From 4000 Hz on, the data count as audio.
        axis: The axis along which time runs, as in scipy.signal; each index of the other axes is a channel.
            By default the shape and the values tell; ``channels="last"`` names an axis of images, and ``"colour"``
            takes them for red, green and blue. ``joint=False`` keeps channels apart.
        **settings: The flags of ``ogstune tune``, such as ``sigma=0.1`` or ``k=(8, 2)``: see ``help(ogstune)``.
            Whatever they leave open is searched.

    Raises:
        SettingsError: A setting is wrong, or does not suit the data.
        OgstuneError: The data cannot be used.
    """
    return _tuned(Job("tune", y, axis, {"rate": rate, **settings}))


@overload
def deconvolve(
    y: DataSet, kernel: One, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[DeconvolveSettings]
) -> Tuning[list[Array]]: ...
@overload
def deconvolve(
    y: One, kernel: One, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[DeconvolveSettings]
) -> Tuning[Array]: ...
@takes("deconvolve")
def deconvolve(
    y: One | DataSet,
    kernel: One,
    rate: float | None = None,
    *,
    axis: Axis = None,
    **settings: Unpack[DeconvolveSettings],
) -> Tuning[Array] | Tuning[list[Array]]:
    """Undo the convolution of y with kernel. The estimate is ``denoised``; all else is as in :func:`tune`."""
    return _tuned(Job("deconvolve", y, axis, {"kernel": kernel, "rate": rate, **settings}))


@overload
def denoise(
    y: DataSet, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[DenoiseSettings]
) -> list[Array]: ...
@overload
def denoise(y: One, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[DenoiseSettings]) -> Array: ...
@takes("denoise")
def denoise(
    y: One | DataSet, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[DenoiseSettings]
) -> Array | list[Array]:
    """Return y denoised, as float64 or complex128. The arguments are those of :func:`tune`.

    One setting says how λ is chosen, and without any it is tuned:
        lambda_: λ itself, in the data's units or as in "0.33sigma".
        alpha: The fraction of pure noise to leave, by rms. With table, a :class:`Table` or a path, λ and
            the filter come from that.
        params: An earlier result of :func:`tune`, or the path of a saved one.
    """
    job = Job("denoise", y, axis, {"rate": rate, **settings})
    outcome = job.run(outputs=True)
    _warn(outcome.document)
    return outcome.outputs if job.is_data_set else outcome.outputs[0]


@takes("noise estimate")
def estimate_noise(
    y: One | DataSet, rate: float | None = None, *, axis: Axis = None, **settings: Unpack[NoiseSettings]
) -> Noise:
    """Measure the level and the spectrum of the noise in y. The arguments are those of :func:`tune`."""
    document = Job("noise estimate", y, axis, {"rate": rate, **settings}).run().document
    _warn(document)
    return noise_of(document)


def _tuned(job: Job) -> Tuning[Array] | Tuning[list[Array]]:
    outcome = job.run(outputs=True, text=True)
    _warn(outcome.document, depth=2)
    if job.is_data_set:
        return Tuning(job, outcome, outcome.outputs)
    return Tuning(job, outcome, outcome.outputs[0])


def _warn(document: Json, depth: int = 1) -> None:
    """Warn of each diagnostic at the user's line, which is depth calls above the caller's."""
    for diagnostic in diagnostics_of(document):
        warnings.warn(OgstuneWarning(diagnostic.text, diagnostic.code), stacklevel=2 + depth)
