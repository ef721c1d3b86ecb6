"""Has tifffile and Pillow write images in many ways, and later judge our copies of them.

"write FOLDER" saves each image beside NAME.npy, which is what those programs read of it.
"check FOLDER" compares each with copy-NAME, pixels and tags, and prints how many it compared.
"""

import itertools
import pathlib
import sys

import numpy as np
import tifffile
from PIL import Image, ImageCms, ImageSequence, PngImagePlugin


def read(path: pathlib.Path) -> np.ndarray:
    if "tifffile" in path.name:
        return tifffile.imread(path)
    frames = [np.array(f.convert({"1": "L", "P": "RGB"}.get(f.mode, f.mode))) for f in ImageSequence.Iterator(Image.open(path))]
    return np.stack(frames) if len(frames) > 1 else frames[0]


def header(path: pathlib.Path) -> object:
    if "tifffile" in path.name:
        with tifffile.TiffFile(path) as t:
            return t.series[0].dtype, t.series[0].axes, t.imagej_metadata, [t.pages[0].tags.valueof(n) for n in (262, 282, 296, 338, 33550)]
    image = Image.open(path)
    exif = image.getexif()
    info = [image.info.get(key) for key in ("dpi", "icc_profile", "Title", "comment", "loop", "default_image")]
    return info, exif.get(271), exif.get(274), exif.get_ifd(34665), [f.info.get("duration") for f in ImageSequence.Iterator(image)]


def write(folder: pathlib.Path) -> None:
    rng = np.random.default_rng(1)
    layouts = [
        ((21, 35), {}),
        ((21, 35, 3), {"photometric": "rgb", "tile": (16, 16)}),
        ((2, 4, 21, 35), {"photometric": "rgb", "planarconfig": "separate", "extrasamples": [2], "rowsperstrip": 8}),
        ((21, 35, 5), {"photometric": "minisblack", "planarconfig": "contig", "bigtiff": True}),
    ]
    for i, (code, (shape, options)) in enumerate(itertools.product(["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f4", "f8"], layouts)):
        bound = 2 ** min(8 * int(code[1]) - 1, 50)
        a = rng.normal(size=shape) if code[0] == "f" else rng.integers(-bound * (code[0] == "i"), bound, shape)
        packed = {"compression": "zlib", "predictor": code[0] != "f" and code != "i8"} if i % 3 else {}
        scale = [(33550, "d", 3, (30, 30, 0), True)]
        tifffile.imwrite(folder / f"tifffile-{i}.tif", a.astype(code), byteorder="<>"[i % 5 % 2], resolution=(3, 2), extratags=scale, **options, **packed)
    stack = rng.integers(0, 9999, (6, 21, 35)).astype("u2")
    tifffile.imwrite(folder / "tifffile-imagej.tif", stack, imagej=True, truncate=True, metadata={"axes": "ZYX", "spacing": 2.5, "Labels": list("abcdef")})
    tifffile.imwrite(folder / "tifffile-truncated.tif", stack, truncate=True)

    exif = Image.Exif()
    exif.update({271: "Maker", 274: 6})
    exif.get_ifd(34665)[36867] = "2024:01:02 03:04:05"
    text = PngImagePlugin.PngInfo()
    text.add_text("Title", "take one")
    tags = {"dpi": (300, 300), "exif": exif.tobytes(), "icc_profile": ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()}
    noise = Image.fromarray(rng.integers(0, 256, (21, 35, 4), "u1"))
    smooth = Image.fromarray(rng.integers(60, 200, (3, 4, 3), "u1")).resize((67, 45), Image.Resampling.BICUBIC)
    for mode in ["RGB", "RGBA", "LA", "L", "P"]:
        noise.convert("RGB" if mode == "P" else mode).convert(mode).save(folder / f"{mode}.png", pnginfo=text, **tags)
    exif[274] = 1  # Pillow turns a TIFF as it reads it
    noise.convert("RGB").save(folder / "exif.tif", **tags | {"exif": exif.tobytes()})
    for mode, how in [("RGB", "tiff_lzw"), ("RGBA", "packbits"), ("F", "tiff_adobe_deflate"), ("I", "tiff_lzw"), ("1", "group3"), ("1", "group4")]:
        for order, photometric in itertools.product([1, 2] if mode in ("1", "RGB") else [1], [0, 1] if mode == "1" else [None]):
            info = {266: order} | ({262: photometric} if mode == "1" else {317: 3 if mode == "F" else 1 + (mode != "RGBA")})
            noise.convert(mode).save(folder / f"{mode}-{how}-{order}-{photometric}.tif", compression=how, tiffinfo=info, dpi=(72, 72))
    for subsampling in range(3):
        smooth.save(folder / f"{subsampling}.jpg", quality=95, subsampling=subsampling, progressive=subsampling == 1, comment="take one", **tags)
    frames = [noise.convert("RGB").convert("RGBA") for _ in range(4)]
    for i, frame in enumerate(frames):
        frame.paste((i, 9, 9, 255), (4 * i, 3, 4 * i + 9, 12))
    # Pillow departs from the specification, and from ffmpeg, where a first or a blended frame gives way to what was before.
    for (dispose, blend), apart in itertools.product([(0, 0), (0, 1), (1, 0), (1, 1), (2, 0)], [False, True]):
        options = {"disposal": [dispose % 2] + 3 * [dispose], "blend": blend, "default_image": apart, "duration": [10, 20, 30, 40], "loop": 3}
        frames[0].save(folder / f"animated-{dispose}{blend}{apart}.png", save_all=True, append_images=frames[1:], **options)
    for path in list(folder.iterdir()):
        np.save(f"{path}.npy", read(path))


def check(folder: pathlib.Path) -> None:
    copies = sorted(folder.glob("copy-*"))
    for copy in copies:
        path = copy.with_name(copy.name.removeprefix("copy-"))
        np.testing.assert_allclose(1.0 * read(copy), read(path), rtol=0, atol=12 * (path.suffix == ".jpg"), err_msg=path.name)
        np.testing.assert_equal(header(copy), header(path), err_msg=path.name)
    print(len(copies))


{"write": write, "check": check}[sys.argv[1]](pathlib.Path(sys.argv[2]))
