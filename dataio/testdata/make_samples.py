"""Writes samples/: small files that the tests read and the fuzz targets start from.

Needs NumPy, SciPy, Pillow and ffmpeg. Run it in this folder.
"""
import struct
import subprocess

import numpy as np
from PIL import Image
from scipy import io, sparse
from scipy.io import wavfile

grid = np.arange(6).reshape(2, 3)
np.save("samples/int16-big-fortran.npy", np.asfortranarray(grid.astype(">i2")))
np.save("samples/complex64.npy", (grid * (1 - 1j)).astype("c8"))
np.save("samples/float16.npy", grid.astype("f2"))
np.savez("samples/stored.npz", x=grid, fs=250.0, label="run")
np.savez_compressed("samples/two.npz", a=grid, b=-grid)

rig = {"sr": 100.0, "gs": np.arange(5.0), "name": "rig", "runs": np.array([grid, "none"], dtype=object)}
for name, packed in [("nested", False), ("nested-compressed", True)]:
    io.savemat(f"samples/{name}.mat", {"before": 7.0, "rig": rig, "after": grid * 1j}, do_compression=packed)
io.savemat("samples/sparse.mat", {"s": sparse.csc_matrix(grid * 1.0)})
io.savemat("samples/version4.mat", {"x": grid * 1.0}, format="4")

Image.fromarray(grid.astype("u1")).save("samples/grey8.png")
Image.fromarray((grid * 10000).astype("u2")).save("samples/grey16.png")
Image.fromarray(grid.astype("u1")).convert("RGB").save("samples/grey-as-rgb.png")
Image.new("RGB", (3, 2), (255, 0, 0)).save("samples/red.png")
Image.fromarray((grid * 10000).astype("u2")).save("samples/grey16-lzw.tif", compression="tiff_lzw")
pages = [Image.fromarray((grid + 6 * i).astype("u1")) for i in range(2)]
pages[0].save("samples/stack.tif", save_all=True, append_images=pages[1:])

stereo = np.stack([np.arange(20), -np.arange(20)], axis=1) * 1024
wavfile.write("samples/stereo16.wav", 8000, stereo.astype("i2"))


def convert(name, *flags, pipe=False):
    command = ["ffmpeg", "-v", "error", "-y", "-i", "samples/stereo16.wav", "-bitexact", *flags]
    if pipe:
        with open("samples/" + name, "wb") as f:
            f.write(subprocess.check_output(command + ["-"]))
    else:
        subprocess.check_call(command + ["samples/" + name])


convert("extensible24.wav", "-c:a", "pcm_s24le", "-metadata", "title=take one")
convert("float32-rf64.wav", "-c:a", "pcm_f32le", "-rf64", "always")
convert("alaw.wav", "-c:a", "pcm_alaw")
convert("adpcm.wav", "-c:a", "adpcm_ms", "-block_size", "64")
convert("piped.wav", "-f", "wav", pipe=True)
convert("stereo16.flac", "-metadata_header_padding", "0", "-metadata", "title=take one")
convert("piped24.flac", "-metadata_header_padding", "0", "-sample_fmt", "s32", "-f", "flac", pipe=True)
with open("samples/big-endian.wav", "wb") as f:
    f.write(struct.pack(">4sI4s4sIHHIIHH4sI", b"RIFX", 116, b"WAVE", b"fmt ", 16, 1, 2, 8000, 32000, 4, 16, b"data", 80))
    f.write(stereo.astype(">i2").tobytes())
