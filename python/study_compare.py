"""Measures how well ogstune.compare tunes and ranks other denoisers, beside scikit-image's calibrate_denoiser.

    OGSTUNE_BINARY=./ogstune PYTHONPATH=python/src python python/study_compare.py ../shared/data images --draws 1

It needs SciPy, scikit-image and PyWavelets. docs/compare.md has its figures.
"""

import argparse
import importlib
import itertools
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ogstune

ndimage, signal, wavfile, pywt, imread, restoration = (
    importlib.import_module(name)
    for name in ["scipy.ndimage", "scipy.signal", "scipy.io.wavfile", "pywt", "skimage.io", "skimage.restoration"]
)

Array = NDArray[Any]
Peers = dict[str, tuple[Callable[..., Array], list[Any]]]


def peers(sigma: float, rank: int) -> Peers:
    """Return denoisers of one parameter, v, for data from 0 to 255."""

    def nlm(y: Array, v: float) -> Array:
        rows = y if rank == 2 else y.reshape(-1, 128)  # it takes no series
        return np.reshape(restoration.denoise_nl_means(rows, 5, 6, h=v, sigma=sigma), y.shape)

    def hard(y: Array, v: float) -> Array:
        return np.asarray(restoration.denoise_wavelet(y, v, "db2", "hard", method="VisuShrink", rescale_sigma=False))

    def savgol(y: Array, v: int) -> Array:
        for axis in range(rank):
            y = signal.savgol_filter(y, v, 2, axis=axis)
        return y

    def spaced(lo: float, hi: float) -> list[float]:
        return list(np.geomspace(lo, hi, 9).tolist())

    windows = [3, 5, 7, 9] if rank == 2 else [3, 5, 7, 9, 13, 17, 23, 31, 41, 61]
    return {
        "tv": (lambda y, v: restoration.denoise_tv_chambolle(y, v), spaced(0.3 * sigma, 2.4 * sigma * (3 - rank))),
        "nlm": (nlm, spaced(0.3 * sigma, 1.5 * sigma)),
        "hard": (hard, spaced(0.4 * sigma, 1.2 * sigma)),
        "median": (lambda y, v: ndimage.median_filter(y, v), windows),
        "savgol": (savgol, [2 * w - 1 for w in windows]),
        "8-bit": (lambda y, v: np.clip(np.round(ndimage.gaussian_filter(y, v)), 0, 255), spaced(0.4, 8 / rank**2)),
    }


def images(data: Path) -> Iterator[Array]:
    for path in sorted((data / "set12").glob("*.png")):
        yield imread.imread(path).astype(float)


def series(data: Path) -> Iterator[Array]:
    n = 8192
    ecg = np.genfromtxt(data / "signals/mitdb208_mV.csv", skip_header=1, max_rows=n).reshape(n, -1)[:, -1]
    speech = wavfile.read(data / "arctic/bdl/arctic_a0001.wav")[1][8000 : 8000 + n].astype(float)
    for x in [ecg, speech, *(pywt.data.demo_signal(name, n) for name in ["Blocks", "Bumps", "Doppler"])]:
        yield 20 + 215 * (x - x.min()) / np.ptp(x)


def decibels(ratio: float | None, to: float | None) -> float:
    assert ratio is not None and to is not None
    return float(10 * np.log10(ratio / to))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("kind", choices=["images", "series"])
    parser.add_argument("--draws", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--step", type=float)
    parser.add_argument("--all", action="store_true", help="also rank OGS and the built-in filters")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    rows: dict[str, list[tuple[float, float, bool, int]]] = {}
    pairs = wrong = 0
    clean = list(images(args.data) if args.kind == "images" else series(args.data))
    for seed, (draw, x) in enumerate(itertools.product(range(args.draws), clean), 1000 * args.seed):
        sigma = [25, 15, 35][draw % 3] / (3 - x.ndim)
        y = x + sigma * np.random.default_rng(seed).standard_normal(x.shape)
        functions = peers(sigma, x.ndim)
        denoisers = {name: ogstune.Denoiser(f, v=values) for name, (f, values) in functions.items()}
        result = ogstune.compare(y, denoisers, truth=x, only=None if args.all else "none", step=args.step, seed=seed)
        for name, (f, values) in functions.items():
            ours, true = result[name], {p.params["v"]: p.true_mse or 0 for p in result[name].curve}
            _, (tried, losses) = restoration.calibrate_denoiser(y, f, {"v": values}, extra_output=True)
            least, (low, high) = min(true.values()), ours.mse_interval
            theirs = true[tried[np.argmin(losses)]["v"]]
            warned = sum(name in d.text and d.code != "range_edge" for d in result.diagnostics)
            row = decibels(ours.true_mse, least), decibels(theirs, least), low <= true[ours.params["v"]] <= high, warned
            rows.setdefault(name, []).append(row)
        for better, worse in itertools.combinations(result.ranking, 2):
            gap = decibels(worse.true_mse, better.true_mse)
            pairs, wrong = pairs + (abs(gap) >= 0.3), wrong + (gap <= -0.3)
            if gap <= -0.3:
                print(f"seed {seed}: {better.name} is ranked above {worse.name}, which is {-gap:.2f} dB better")
    print("denoiser  mean regret  worst  calibrate_denoiser  covered  warnings")
    for name, own in [*rows.items(), ("all", list(itertools.chain(*rows.values())))]:
        regret, peer, covered, doubts = np.array(own).T
        print(
            f"{name:9} {regret.mean():11.3f} {regret.max():6.2f} {peer.mean():19.3f}",
            f"{covered.sum():4.0f}/{len(own):<3} {doubts.sum():9.0f}",
        )
    print(f"{wrong} of {pairs} pairs that differ by 0.3 dB are in the wrong order")


if __name__ == "__main__":
    main()
