"""Writes the samples of colour, stacked and unusually stored images.

Needs NumPy, Pillow and tifffile. Run it in this folder.
"""

import pathlib

import numpy as np
import tifffile
from PIL import Image, PngImagePlugin

grid = np.arange(6).reshape(2, 3)
stack = np.stack([grid, grid + 6])
colour = np.arange(18, dtype="u1").reshape(2, 3, 3)
clear = np.arange(24, dtype="u1").reshape(2, 3, 4)
plain = {"metadata": None, "software": False}

tifffile.imwrite("samples/float32.tif", (grid / 4).astype("f4"), description="take one", resolution=(300, 150), **plain)
tifffile.imwrite("samples/signed-big.tif", -grid.astype("i2"), bigtiff=True, byteorder=">", compression="zlib", predictor=2, **plain)
tifffile.imwrite("samples/tiled.tif", grid.astype("u4"), tile=(16, 16), compression="zlib", **plain)
tifffile.imwrite("samples/planar.tif", colour.reshape(3, 2, 3), photometric="rgb", planarconfig="separate", **plain)
tifffile.imwrite("samples/imagej.tif", stack.astype("u2"), imagej=True, truncate=True)
tifffile.imwrite("samples/truncated.tif", stack.astype("u2"), photometric="minisblack", truncate=True)
tint = np.outer([1, 0, 0], np.arange(256) * 257).astype("u2")
tifffile.imwrite("samples/imagej-tinted.tif", grid.astype("u1"), imagej=True, colormap=tint)
tifffile.imwrite("samples/map.tif", grid.astype("i2"), extratags=[(42113, "s", 0, "3")], **plain)
# tifffile will not write FillOrder, so the tag before it is renamed.
path = pathlib.Path("samples/fill-order.tif")
tifffile.imwrite(path, np.packbits(np.unpackbits(grid.astype("u1")), bitorder="little").reshape(2, 3), extratags=[(265, "H", 1, 2)], **plain)
path.write_bytes(path.read_bytes().replace(b"\x09\x01\x03\x00", b"\x0a\x01\x03\x00"))
# A MetaMorph stack has one directory, and a tag with an entry for each plane.
path = pathlib.Path("samples/metamorph.tif")
tifffile.imwrite(path, stack.astype("u2"), photometric="minisblack", truncate=True, extratags=[(33629, "2I", 2, (1, 1, 1, 1))])
path.write_bytes(path.read_bytes().replace(b'{"shape"', b'{"other"'))
# Each row is three samples of 12 bits, padded to five bytes.
tifffile.imwrite("samples/12-bit.tif", np.frombuffer(bytes.fromhex("0000010020 0030040050 0000"), "u2").reshape(2, 3), **plain)
with tifffile.TiffFile("samples/12-bit.tif", mode="r+") as file:
    file.pages[0].tags["BitsPerSample"].overwrite(12)

Image.fromarray((grid / 4).astype("f4")).save("samples/float-predicted.tif", compression="tiff_lzw", tiffinfo={317: 3})
Image.fromarray(grid > 1).save("samples/group4.tif", compression="group4")
Image.fromarray(grid > 1).save("samples/group3-white.tif", compression="group3", tiffinfo={262: 0})
Image.fromarray(clear).save("samples/rgba.tif", compression="packbits")
Image.fromarray(colour).quantize(6).save("samples/palette.tif")
Image.fromarray(colour).convert("CMYK").save("samples/cmyk.tif")
Image.fromarray(colour).save("samples/jpeg.tif", compression="jpeg")

text = PngImagePlugin.PngInfo()
text.add_text("Title", "take one")
Image.fromarray(clear).save("samples/rgba.png", pnginfo=text, dpi=(300, 300))
Image.fromarray(colour).quantize(6).save("samples/palette.png")
Image.fromarray(clear.reshape(4, 3, 2)).save("samples/grey-alpha.png")
frames = [Image.fromarray(np.where(grid == 4, n, grid).astype("u1")) for n in (4, 9, 7)]
frames[0].save("samples/animated.png", save_all=True, append_images=frames[1:], duration=[10, 20, 30], loop=2)

exif = Image.Exif()
exif[274] = 6
Image.new("RGB", (3, 2), (200, 100, 50)).save("samples/turned.jpg", quality=100, optimize=True, exif=exif, comment="take one")
Image.new("L", (3, 2), 77).save("samples/grey.jpg", quality=100, progressive=True)
Image.new("CMYK", (3, 2)).save("samples/cmyk.jpg", optimize=True)
