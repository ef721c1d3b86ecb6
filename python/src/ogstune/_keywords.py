"""Shows the keywords in a function's signature, and helps with one that is wrong."""

import contextlib
import difflib
import inspect
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from ._errors import SettingsError
from ._settings import OF_COMMAND

Function = TypeVar("Function", bound=Callable[..., object])

# Our keyword, and what SciPy, scikit-image, librosa and others call it.
_SYNONYMS = {
    "rate": "fs sr srate sfreq samplerate sample_rate sampling_rate freq",
    "axis": "channel_axis multichannel dim time_axis",
    "lambda_": "lam lamb lmbda lamda weight threshold",
    "sigma": "std noise_std noise_level sigma_psd",
    "k": "size group group_size window_length kernel_size",
    "iters": "nit niter n_iter iterations max_iter maxiter max_num_iter",
    "beta": "rho",
    "frame": "nperseg nfft n_fft",
    "column": "usecols channel",
    "truth": "clean reference",
    "noise_from": "y_noise",
    "seed": "rng random_state",
    "workers": "n_jobs threads",
}
_HINTS = {"axis": ', which is the axis of time? channels="first", "last" or "colour" names that of the channels'}


def takes(command: str) -> Callable[[Function], Function]:
    """Put the command's settings in place of ``**settings``, for help() and for completion in a notebook."""

    def sign(function: Function) -> Function:
        signature = inspect.signature(function)
        own = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
        names = [name for name in OF_COMMAND[command].__annotations__ if name not in own]
        settings = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in sorted(names)]
        plain = [p.replace(annotation=p.empty) for p in own.values()]
        function.__dict__["__signature__"] = inspect.Signature([*plain, *settings])
        return function

    return sign


@contextlib.contextmanager
def explained(command: str, keywords: Iterable[str]) -> Iterator[None]:
    """Blame a wrong call on its unknown keyword, if it has one, and suggest another."""
    try:
        yield
    except SettingsError as error:
        for keyword in keywords:
            flag = keyword.rstrip("_").replace("_", "-").lower()
            if f"unknown flag: --{flag}" in str(error).splitlines() or _is_unspelt(error, command, flag):
                raise SettingsError(f"{keyword} is not a setting of this call{_advice(command, keyword)}") from None
        raise


def _is_unspelt(error: SettingsError, command: str, flag: str) -> bool:
    """Tell whether the value of an unknown keyword kept it from reaching the command."""
    known = {name.rstrip("_").replace("_", "-") for name in _known(command)}
    return flag not in known and str(error).startswith(f"{flag} cannot be ")


def _known(command: str) -> list[str]:
    own = ["alpha", "lambda_"] if command == "table lookup" else [] if command == "table gen" else ["rate", "axis"]
    return [*own, *getattr(OF_COMMAND.get(command), "__annotations__", ())]


def _advice(command: str, keyword: str) -> str:
    known, word = _known(command), keyword.lower()
    meant = [ours for ours, theirs in _SYNONYMS.items() if word in theirs.split() and ours in known]
    if not meant and word == "kernel":
        return ": use deconvolve()"
    if not meant and word in OF_COMMAND["denoise"].__annotations__ and command == "tune":
        return ": use denoise()"
    meant = meant or difflib.get_close_matches(word, known, 1, 0.75)
    return f": did you mean {meant[0]}={_HINTS.get(meant[0], '?')}" if meant else "; help() on the function lists them"
