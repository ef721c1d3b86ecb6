"""Prints grids.json: windowed Fourier frames of small arrays, by NumPy."""

import json

import numpy as np

CASES = [
    ([7, 5], [4, 6], [1, 0], 1),
    ([3, 4, 3], [2, 4, 3], [0, 1, 0], 1),
    ([11], [14], [3], 2),
    ([4, 3], [5, 2], [2, 0], 2),
]


def case(shape: list[int], frame: list[int], delay: list[int], parts: int) -> str:
    values = np.random.default_rng(0).integers(-9, 10, [*shape, parts]).astype(float)
    x = values[..., 0] if parts == 1 else values.view(complex)[..., 0]
    hops = [f if f % 2 else f // 2 for f in frame]
    window = np.ones(())
    for f in frame:
        side = np.ones(f) if f % 2 else np.sin(np.pi * (np.arange(f) + 0.5) / f)
        window = np.multiply.outer(window, side / np.linalg.norm(side))
    pads = [(f - h + d, f - h + (-n - d) % h) for n, f, h, d in zip(shape, frame, hops, delay, strict=True)]
    blocks = np.lib.stride_tricks.sliding_window_view(np.pad(x, pads, "symmetric"), frame)
    blocks = blocks[tuple(slice(None, None, h) for h in hops)] * window
    axes = list(range(len(shape), 2 * len(shape)))
    if parts == 1:
        coef = np.fft.fftshift(np.fft.rfftn(blocks, axes=axes), axes[:-1])
    else:
        coef = np.fft.fftshift(np.fft.fftn(blocks, axes=axes), axes)
    coef = np.ascontiguousarray(np.moveaxis(coef, axes, range(len(shape))))
    fields = {"shape": shape, "frame": frame, "delay": delay, "parts": parts, "axes": coef.shape}
    arrays = {"x": values.ravel().tolist(), "coef": coef.view(float).ravel().round(13).tolist()}
    return json.dumps(fields | arrays, separators=(",", ":"))


print("[" + ",\n".join(case(*c) for c in CASES) + "]")
