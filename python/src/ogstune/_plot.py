"""Draws a result with matplotlib, which only this module imports."""

from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ._arrays import Array

if TYPE_CHECKING:
    from ._results import Setting


def draw(noisy: Array, denoised: Array, setting: "Setting", rate: float | None) -> Figure:
    """Draw one signal or array, before and after, beside its curve."""
    noisy, denoised = _drawable(noisy), _drawable(denoised)
    names = ("blurred", "deconvolved") if "deconvolution" in setting.json else ("noisy", "denoised")
    layout = [["data", "data", "curve"]] if noisy.ndim == 1 else [[*names, "curve"]]
    figure, axes = plt.subplot_mosaic(layout, figsize=(12, 3.6), layout="constrained")  # type: ignore[arg-type]
    if noisy.ndim == 1:
        _draw_signals(axes["data"], noisy, denoised, names, rate)
    else:
        low, high = np.nanpercentile(np.ma.compressed(noisy), [0.5, 99.5])
        is_picture = max(noisy.shape) <= 3 * min(noisy.shape)  # and not a strip, such as a seismic section
        for name, image in zip(names, (noisy, denoised), strict=True):
            axes[name].imshow(image, cmap="gray", vmin=low, vmax=high, aspect="equal" if is_picture else "auto")
            axes[name].set_title(name)
    _draw_curve(axes["curve"], setting)
    return figure


def _drawable(array: Array) -> Array:
    """Return real values of rank 1 or 2: the magnitude of complex ones, and the largest middle slice of a volume."""
    array = np.atleast_1d(array.squeeze())
    if array.ndim == 3:
        array = array.take(min(array.shape) // 2, axis=int(np.argmin(array.shape)))
    return abs(array) if np.iscomplexobj(array) else array.astype(np.float64)


def _draw_signals(axes: Axes, noisy: Array, denoised: Array, names: tuple[str, str], rate: float | None) -> None:
    time = np.arange(len(noisy)) / (rate or 1)
    axes.plot(time, noisy, color="0.75", linewidth=0.6, label=names[0])
    axes.plot(time, denoised, linewidth=0.9, label=names[1])
    axes.set_xlabel("time (s)" if rate else "sample")
    axes.legend(loc="upper right")


def _draw_curve(axes: Axes, setting: "Setting") -> None:
    curve = setting.curve
    axes.set(xlabel="λ", ylabel="MSE")
    if not (curve.lambda_ > 0).any():
        axes.text(0.5, 0.5, "no λ was tried", ha="center", transform=axes.transAxes)
        return
    label = "estimated, a lower bound" if setting.mse_is_lower_bound else "estimated"
    axes.fill_between(curve.lambda_, curve.mse_interval[:, 0], curve.mse_interval[:, 1], alpha=0.2, linewidth=0)
    axes.plot(curve.lambda_, curve.mse, ".-", label=label)
    if curve.true_mse is not None:
        axes.plot(curve.lambda_, curve.true_mse, "--", label="true")
    axes.axvline(setting.lambda_, color="0.3", linewidth=0.8, label=f"λ = {setting.lambda_:.3g}")
    axes.set(xscale="log", yscale="log" if (curve.mse > 0).all() else "linear")
    if axes.get_yscale() == "log":  # an interval that reaches zero would flatten the curve
        drawn = curve.mse if curve.true_mse is None else np.concatenate([curve.mse, curve.true_mse])
        axes.set_ylim(bottom=max(axes.get_ylim()[0], drawn.min() / 3))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if curve.lambda_.max() < 100 * setting.lambda_ else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend()
