"""Prints the table of other denoisers in docs/performance.md: each at its best setting, on the same data."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from pathlib import Path

import noisereduce
import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile
from scipy.signal import correlate
from skimage import io, restoration

Array = NDArray[np.float64]
# One setting of one denoiser. It returns the output, and the seconds that it took.
Run = Callable[[], tuple[Array, float]]
REPEATS = 5


def read(path: Path) -> Array:
    if path.suffix == ".npy":
        return np.asarray(np.load(path), dtype=np.float64)
    samples = wavfile.read(path)[1]
    return np.asarray(samples / 32768 if samples.dtype == np.int16 else samples, dtype=np.float64)


def process(output: Path, *words: str | Path) -> tuple[Array, float]:
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(done.stderr)
    return read(output), seconds


def call(denoise: Callable[..., Array], *args: Array | int, **settings: float | str) -> tuple[Array, float]:
    start = time.perf_counter()
    return denoise(*args, **settings), time.perf_counter() - start


def snr(clean: Array, output: Array) -> float:
    """Forgives a delay and a lost tail, which ffmpeg's and sox's filters have."""
    lag = int(np.argmax(correlate(output, clean))) - (len(clean) - 1)
    output = output[max(0, lag) :][: len(clean)]
    clean = clean[: len(output)]
    return float(10 * np.log10(np.sum(clean**2) / np.sum((output - clean) ** 2)))


def psnr(clean: Array, output: Array) -> float:
    return float(10 * np.log10(255**2 / np.mean((output - clean) ** 2)))


def row(name: str, score: Callable[[Array], float], runs: Iterable[Run]) -> None:
    scored = [(score(run()[0]), run) for run in runs]
    best, run = max(scored, key=lambda pair: pair[0])
    seconds = min(run()[1] for _ in range(REPEATS))
    print(f"| {name} | {len(scored)} | {best:.2f} | {seconds:.3f} s |", flush=True)


def speech(command: str, recording: Path, scratch: Path) -> None:
    rate, clean = wavfile.read(recording)[0], read(recording)
    sigma = float(np.sqrt(np.mean(clean**2) / 10))
    noise, more_noise = sigma * np.random.default_rng(1).standard_normal((2, len(clean)))
    noisy, given, sample, out = clean + noise, scratch / "in.wav", scratch / "noise.wav", scratch / "out.wav"
    wavfile.write(given, rate, noisy.astype(np.float32))
    wavfile.write(sample, rate, more_noise.astype(np.float32))
    profile = scratch / "noise.prof"
    subprocess.run(["sox", "-V1", sample, "-n", "noiseprof", profile], check=True)

    score, program = partial(snr, clean), partial(process, out)
    ffmpeg = partial(program, "ffmpeg", "-nostdin", "-v", "error", "-i", given, "-c:a", "pcm_f32le", "-af")
    gate = partial(call, noisereduce.reduce_noise, noisy, rate)
    shares = [0.5, 0.75, 1]
    print("| A sentence in white noise at 10 dB | Settings tried | SNR, dB | Time |\n|---|--:|--:|--:|")
    row("ogstune, told nothing", score, [partial(program, command, "denoise", given, "-o", out)])
    row("ffmpeg afftdn", score, (
        partial(ffmpeg, f"afftdn=nr={reduction}:nf={floor}", out)
        for reduction, floor in product([6, 12, 24, 48], range(-45, -19, 5))
    ))
    row("sox noisered, given a sample of the noise", score, (
        partial(program, "sox", given, out, "noisered", profile, str(amount))
        for amount in [0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3]
    ))
    row("noisereduce", score, (
        partial(
            gate, stationary=steady, prop_decrease=share, n_std_thresh_stationary=level,
            thresh_n_mult_nonstationary=level, freq_mask_smooth_hz=hertz, time_mask_smooth_ms=ms,
        )
        for steady, share, level, (hertz, ms) in product([True, False], shares, [0, 0.5, 1, 1.5, 2], [(500, 50), (40, 20)])
    ))
    row("scikit-image's wavelets, given σ", score, (
        partial(call, restoration.denoise_wavelet, noisy, sigma=scale * sigma, wavelet=wavelet)
        for wavelet, scale in product(["db4", "sym8", "sym20"], [0.8, 1, 1.2])
    ))


def image(command: str, picture: Path, scratch: Path) -> None:
    sigma, clean = 25, np.asarray(io.imread(picture), dtype=np.float64)
    noisy = clean + sigma * np.random.default_rng(1).standard_normal(clean.shape)
    given, out = scratch / "in.npy", scratch / "out.npy"
    np.save(given, noisy)

    score = partial(psnr, clean)
    print(f"| An image of {clean.shape[0]}x{clean.shape[1]}, σ = {sigma} | Settings tried | PSNR, dB | Time |\n|---|--:|--:|--:|")
    for flags in [[], ["--blend"]]:
        name = "ogstune, told nothing" + "".join(f", `{flag}`" for flag in flags)
        row(name, score, [partial(process, out, command, "denoise", given, "-o", out, *flags)])
    row("scikit-image's non-local means, given σ", score, (
        partial(call, restoration.denoise_nl_means, noisy, patch_size=patch, patch_distance=reach, h=strength * sigma, sigma=sigma)
        for patch, reach, strength in product([3, 5, 7], [6, 11], [0.4, 0.5, 0.6, 0.8])
    ))
    row("scikit-image's total variation", score, (
        partial(call, restoration.denoise_tv_chambolle, noisy, weight=weight) for weight in range(10, 31, 2)
    ))
    row("scikit-image's wavelets, given σ", score, (
        partial(call, restoration.denoise_wavelet, noisy, sigma=scale * sigma, wavelet=wavelet)
        for wavelet, scale in product(["haar", "db2", "sym4"], [0.8, 1, 1.2])
    ))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the ogstune program")
    parser.add_argument("data", type=Path, help="the folder with arctic/ and set12/")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        speech(args.command, args.data / "arctic/bdl/arctic_a0001.wav", Path(folder))
        print()
        image(args.command, args.data / "set12/01.png", Path(folder))


if __name__ == "__main__":
    main()
