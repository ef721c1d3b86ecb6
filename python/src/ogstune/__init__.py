"""Denoise signals and arrays without a clean copy to tune against.

    result = ogstune.tune(y, rate=16000)
    result.denoised, result.lambda_, result.sigma
    print(result)

Each call runs the ogstune command, which the package carries, and gives its numbers
to the last bit. Keyword settings are the command's flags, with ``_`` for ``-``;
``python -m ogstune tune --help`` lists them.

    k=5, penalty="abs"        --k=5 --penalty=abs
    lambda_="0.3sigma"        --lambda=0.3sigma
    k=(8, 2), k=[3, 5, 8]     --k=8x2, --k=3,5,8: a tuple is a shape, a list a choice
    blend=True, wiener=False  --blend --wiener=false
    noise_range=(0, 8000)     --noise-range=0:8000
    truth=x, noise_from=w     arrays, or paths
    errors=e, or sigma=e      the standard error of each sample, in the shape of y
    params=result             an earlier Tuning, or a path
    table=make_table(k=5)     a Table, or a path
    sigma=None                left out
"""

from ._calls import deconvolve, denoise, estimate_noise, tune
from ._compare import Comparison, Denoiser, Score, Standing, compare
from ._errors import OgstuneError, OgstuneWarning, SettingsError
from ._results import Curve, Diagnostic, FilterCurve, Lookup, Noise, Setting, Tuning
from ._tables import AlphaCurve, Lookups, Table, load_table, lookup, make_table

__all__ = [
    "AlphaCurve",
    "Comparison",
    "Curve",
    "Denoiser",
    "Diagnostic",
    "FilterCurve",
    "Lookup",
    "Lookups",
    "Noise",
    "OgstuneError",
    "OgstuneWarning",
    "Score",
    "Setting",
    "SettingsError",
    "Standing",
    "Table",
    "Tuning",
    "compare",
    "deconvolve",
    "denoise",
    "estimate_noise",
    "load_table",
    "lookup",
    "make_table",
    "tune",
]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version  # slow to import

    return version(__name__)
