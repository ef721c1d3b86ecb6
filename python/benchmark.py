"""Measures what a call adds to the command's own cost. Run it with the package installed.

The command reads and writes .npy files in the temporary folder; the call gets and returns arrays.
They take turns, and each time is the least of the rounds. CPU time, which a busy machine
disturbs less, is that of Python and the command together, in user and system mode.
"""

import argparse
import resource
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ogstune
from ogstune._process import find_command


def clocks() -> NDArray[np.float64]:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return np.array([time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime])


def least_ms(rounds: int, *tasks: Callable[[], object]) -> NDArray[np.float64]:
    """Return a row of wall and CPU time for each task."""
    least = np.full((len(tasks), 2), np.inf)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            start = clocks()
            task()
            least[i] = np.minimum(least[i], 1000 * (clocks() - start))
    return least


def peak_bytes(task: Callable[[], object]) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(samples: int, rounds: int, folder: Path) -> str:
    y = np.random.default_rng(1).standard_normal(samples)
    np.save(folder / "y.npy", y)
    output = folder / "x.npy"

    def command() -> None:
        words = [find_command(), "denoise", str(folder / "y.npy"), "--lambda=1", f"--output={output}"]
        subprocess.run(words, check=True, capture_output=True)

    call = partial(ogstune.denoise, y, lambda_=1)
    # Outputs that piled up would leave the call only memory that was never touched, which is slower.
    command_ms, _, call_ms, copy_ms = least_ms(rounds, command, output.unlink, call, y.copy)
    cells = [f"{ms:.1f}" for ms in (command_ms[0], *(call_ms - command_ms), copy_ms[0])]
    return f"| {samples:,} | {' | '.join(cells)} | {y.nbytes / 2**20:.2f} | {peak_bytes(call) / 2**20:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=int, nargs="*", default=[1000, 100_000, 1_000_000, 10_000_000])
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    print(
        "| Samples | Command, ms | Added, ms | Added CPU, ms | `y.copy()`, ms | Data, MiB | Allocated in Python, MiB |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for samples in args.samples:
        with tempfile.TemporaryDirectory() as folder:
            print(row(samples, args.rounds, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
