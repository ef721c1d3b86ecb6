"""Prints the table of docs/listening.md: PESQ and SNR of the command's output on NOIZEUS."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from pesq import pesq

RATE = 8000
RECORDED = ["car", "babble", "street"]
# The flags of `ogstune denoise`, which tunes unless it is given --alpha. None is the input itself.
SETTINGS: dict[str, list[str] | None] = {
    "Noisy input": None,
    "No flags": [],
    "`--max-reduction 20dB`": ["--max-reduction", "20dB"],
    "`--alpha 1e-3`": ["--alpha", "1e-3"],
}


def run(command: str, *words: str | Path) -> None:
    done = subprocess.run([command, *words], capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)


def read(path: Path) -> NDArray[np.float64]:
    return np.asarray(np.load(path) if path.suffix == ".npy" else soundfile.read(path)[0], dtype=np.float64)


def score(command: str, clean: Path, noisy: Path, flags: list[str] | None, scratch: Path) -> tuple[float, float]:
    """Returns narrow-band PESQ, and the SNR in dB."""
    output = noisy
    if flags is not None:
        output = scratch / "output.npy"
        run(command, "denoise", noisy, "-o", output, *flags)
    x, y = read(clean), read(output)
    return float(pesq(RATE, x, y, "nb")), float(10 * np.log10(np.sum(x**2) / np.sum((y - x) ** 2)))


def pairs(command: str, corpus: Path, sentence: int, scratch: Path) -> list[tuple[Path, Path]]:
    """Returns the clean and the noisy file for white noise, and for each recorded one."""
    name = f"sp{sentence:02}"
    clean, white = corpus / "clean" / f"{name}.wav", scratch / f"{name}_white.wav"
    run(command, "noise", "add", clean, "-o", white, "--snr", "10", "--seed", str(sentence), "--depth", "float32")
    return [(clean, white)] + [(clean, corpus / f"{noise}_5dB" / f"{name}_{noise}_sn5.wav") for noise in RECORDED]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the ogstune program")
    parser.add_argument("corpus", type=Path, help="the folder with clean/, car_5dB/, babble_5dB/ and street_5dB/")
    parser.add_argument("--sentences", type=int, nargs="+", default=range(1, 31, 5), help="default: one for each speaker")
    parser.add_argument("--also", action="append", default=[], metavar="FLAGS", help="a further setting to measure")
    args = parser.parse_args()

    print("| PESQ (SNR, dB) | White | Car | Babble | Street | Files with PESQ below the input's |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        files = [pairs(args.command, args.corpus, sentence, scratch) for sentence in args.sentences]
        before = None
        for label, flags in (SETTINGS | {f"`{also}`": also.split() for also in args.also}).items():
            scores = np.array([[score(args.command, *pair, flags, scratch) for pair in row] for row in files])
            quality = scores[..., 0]
            before = quality if before is None else before
            cells = " | ".join(f"{mean:.2f} ({snr:.1f})" for mean, snr in scores.mean(axis=0))
            worse = "" if flags is None else f"{np.sum(quality < before)} of {quality.size}"
            print(f"| {label} | {cells} | {worse} |", flush=True)


if __name__ == "__main__":
    main()
