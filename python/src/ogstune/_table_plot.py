"""Draws λ–α tables with matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from ._tables import AlphaCurve

_DASHES = ("-", "--", ":", "-.")
_MARKERS = ".xs^vd+*"


def draw(curves: Sequence["AlphaCurve"], axes: Axes | None) -> Figure:
    """K sets the colour, the penalty the dash, and the other settings the marker. Bars are 95 % intervals."""
    axes = axes or plt.subplots(figsize=(8, 4.5), layout="constrained")[1]
    words = [_words(curve) for curve in curves]
    distinct = [list(dict.fromkeys(filter(None, column))) for column in zip(*words, strict=True)]
    apart = [[word if len(seen) > 1 else "" for word, seen in zip(own, distinct, strict=True)] for own in words]
    others = list(dict.fromkeys(tuple(own[2:]) for own in apart))
    for curve, own, name in zip(curves, words, apart, strict=True):
        spread = np.exp(1.96 * curve.relative_std_error)
        color = f"C{distinct[0].index(own[0]) % 10}"
        axes.vlines(curve.lambda_over_sigma, curve.alpha / spread, curve.alpha * spread, color=color, linewidth=0.8)
        axes.plot(
            curve.lambda_over_sigma,
            curve.alpha,
            color=color,
            linestyle=_DASHES[distinct[1].index(own[1])],
            marker=_MARKERS[others.index(tuple(name[2:])) % len(_MARKERS)],
            markersize=4,
            label=", ".join(filter(None, name)) or own[0],
        )
    title = ", ".join(seen[0] for seen in distinct if len(seen) == 1)
    axes.set(xlabel="λ/σ", ylabel="noise left, α", yscale="log", title=title)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), ncol=1 + (len(curves) - 1) // 18, fontsize="small")
    return cast(Figure, axes.figure)


def _words(curve: "AlphaCurve") -> tuple[str, ...]:
    beta = "" if curve.penalty == "abs" else f"β = {curve.beta:g}"
    shape = "x".join(map(str, curve.k))
    return (f"K = {shape}", curve.penalty, beta, f"{curve.iterations} iterations", f"{curve.noise} noise")
