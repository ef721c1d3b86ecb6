"""One run of the command on arrays, in a temporary folder that ends with it."""

import html
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _arrays, _flags, _process
from ._arrays import Array
from ._errors import OgstuneError, SettingsError

Json = dict[str, Any]

# The flags that name a file of data, which may be given as an array instead.
_ARRAYS = {"truth", "noise-from", "kernel"}


@dataclass
class Outcome:
    document: Json
    notes: list[str]
    outputs: list[Array]
    page: str = ""


class Job:
    """A command, with its data and settings. It holds the caller's arrays, not copies."""

    def __init__(self, command: str, y: object, axis: int | None, settings: Mapping[str, object]) -> None:
        self.command = command.split()
        self.is_data_set = _arrays.is_data_set(y)
        self.inputs = [_arrays.as_numbers(item, "y") for item in (y if _arrays.is_data_set(y) else [y])]
        self.settings = named(settings)
        self.axis, self.channels = axis, "rows"
        if axis is not None:
            if "channels" in self.settings:
                raise SettingsError("axis and channels both say where the channels lie: give one or the other")
            self.settings["channels"] = self.channels = _arrays.channels_flag(axis, self.inputs)

    def run(self, *, outputs: bool = False, page: bool = False) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="ogstune-") as name:
            folder = Path(name).absolute()
            source = self._write(folder, "y", self.inputs, self.is_data_set)
            settings = {flag: self._stage(folder, flag, value) for flag, value in self.settings.items()}
            if outputs:
                settings["output"] = folder / "x" if self.is_data_set else "-"
            if page:
                settings.pop("save", None)
                settings.pop("plot", None)
                settings["report"] = folder / "page.html"
            hidden = f"{folder}{os.sep}"
            outcome = run([*self.command, str(source)], settings, hidden)
            if outputs:
                arrays = map(np.load, sorted((folder / "x").glob("*.npy"))) if self.is_data_set else outcome.outputs
                pairs = zip(arrays, self.inputs, strict=True)
                outcome.outputs = [_arrays.restore(x, y, self.axis, self.channels) for x, y in pairs]
            if page:
                outcome.page = (folder / "page.html").read_text("utf-8").replace(html.escape(hidden), "")
            return outcome

    def _write(self, folder: Path, name: str, arrays: list[Array], is_data_set: bool) -> Path:
        """Write one array, or a folder of them whose names sort as their indices do."""
        if is_data_set:
            source = folder / name
            source.mkdir()
            paths = [source / f"{i:0{len(str(len(arrays) - 1))}}.npy" for i in range(len(arrays))]
        else:
            source = folder / f"{name}.npy"
            paths = [source]
        for path, array in zip(paths, arrays, strict=True):
            has_channels = name == "y" or name != "kernel" and array.ndim > 1
            _arrays.write(path, array, self.axis if has_channels else None, self.channels)
        return source

    def _stage(self, folder: Path, flag: str, value: object) -> object:
        """Return a setting's value, or the file that now holds it."""
        if flag == "noise" and not isinstance(value, str):
            raise SettingsError("noise names a model here; give a recording of the noise as noise_from")
        if flag not in _ARRAYS or isinstance(value, str | os.PathLike):
            return stage_document(folder, flag, value)
        if flag == "truth" and self.is_data_set and _arrays.is_data_set(value):
            if len(value) != len(self.inputs):
                raise SettingsError(f"truth has {len(value)} arrays, and y has {len(self.inputs)}")
            return self._write(folder, flag, [_arrays.as_numbers(item, flag) for item in value], True)
        return self._write(folder, flag, [_arrays.as_numbers(value, flag)], False)


def stage_document(folder: Path, flag: str, value: object) -> object:
    """Return a setting's value, or for an earlier result or a table the file that now holds it."""
    if flag in ("params", "table") and isinstance(document := getattr(value, "json", value), Mapping):
        path = folder / f"{flag}.json"
        path.write_text(json.dumps(document), "utf-8")
        return path
    return value


def named(settings: Mapping[str, object]) -> dict[str, object]:
    """Return the settings that are not None, by the names of their flags."""
    return {_flags.flag_name(keyword): value for keyword, value in settings.items() if value is not None}


def run(words: list[str], settings: Mapping[str, object], hidden: str = "") -> Outcome:
    """Run the command for its JSON, and for its output if that is "-". Paths lose the prefix hidden."""
    words = [*words, "--format=json", *_flags.flags(settings)]
    outputs = []
    if settings.get("output") == "-":
        array, lines = _process.run(words, _arrays.receive, hidden)
        if array is None:
            raise OgstuneError("the command's output is not a whole .npy array")
        # The JSON is then among the messages.
        outputs, text = [array], "\n".join(lines[lines.index("{") : lines.index("}") + 1])
    else:
        text, lines = _process.run(words, lambda stdout: stdout.read().decode("utf-8"), hidden)
    document = json.loads(text.replace(json.dumps(hidden, ensure_ascii=False)[1:-1], ""))
    return Outcome(document, [line.removeprefix("note: ") for line in lines if line.startswith("note: ")], outputs)
