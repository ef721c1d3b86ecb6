"""One run of the command on arrays, in a temporary folder that ends with it."""

import copy
import html
import json
import os
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _arrays, _flags, _keywords, _process, _settings, _sources
from ._arrays import Array
from ._errors import OgstuneError, OgstuneWarning, SettingsError
from ._sources import ArraySource, FileSource

Json = dict[str, Any]

# The flags that name a file of data, which may be given as an array instead.
_ARRAYS = {"truth", "noise-from", "kernel", "errors"}


@dataclass
class Outcome:
    document: Json
    notes: list[str]
    outputs: list[Array]
    text: str = ""
    page: str = ""


class Job:
    """A command, with its data and settings. It holds the caller's data, not copies."""

    def __init__(self, command: str, y: object, axis: int | str | None, settings: Mapping[str, object]) -> None:
        self.command, self._keywords, self.settings = command, list(settings), named(settings)
        if _is_array(self.settings.get("rate")):
            raise SettingsError("rate is one number, in Hz: the data come first, and times go in a DataFrame with them")
        if _is_array(self.settings.get("sigma")):
            if "errors" in self.settings:
                raise SettingsError("errors and an array for sigma both give each sample's error: give only one")
            self.settings["errors"] = self.settings.pop("sigma")
        self.sources, self.is_data_set = _sources.sources_of(y, axis, self.settings)
        first = self.sources[0]
        if any(source.settings() != first.settings() for source in self.sources):
            raise SettingsError("to pick columns, the tables of a list must be laid out alike")
        self.settings.update(first.settings())
        if isinstance(first, ArraySource) and (doubt := first.doubt()):
            warnings.warn(OgstuneWarning(doubt, "short_axis"), stacklevel=3)

    def run(self, *, outputs: bool = False, text: bool = False, page: bool = False) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="ogstune-") as name, _keywords.explained(self.command, self._keywords):
            folder = Path(name).absolute()
            hidden = f"{folder}{os.sep}"
            settings = {flag: self._stage(folder, flag, value) for flag, value in self.settings.items()}
            if outputs:
                settings.update(self._output_flags(folder))
            if text:
                settings["text-report"] = folder / "report.txt"
            if page:
                settings = {flag: value for flag, value in settings.items() if flag not in ("save", "plot", "residual")}
                settings["report"] = folder / "page.html"
            outcome = run([*self.command.split(), *map(str, self._write(folder))], settings, hidden)
            if outputs:
                outcome.outputs = self._read_outputs(folder, outcome)
            if text:
                outcome.text = (folder / "report.txt").read_text("utf-8").replace(hidden, "")
            if page:
                outcome.page = (folder / "page.html").read_text("utf-8").replace(html.escape(hidden), "")
            return outcome

    def read_input(self, source: _sources.Source) -> Array:
        """Return the samples that the command takes from a source, laid out as the output is."""
        job = copy.copy(self)
        job.command, job.sources, job.is_data_set = "denoise", [source], False
        reading = {flag: value for flag, value in self.settings.items() if flag.replace("-", "_") in _settings.READING}
        job.settings = {**reading, "lambda": 0}
        return job.run(outputs=True).outputs[0]

    def source(self, index: int) -> _sources.Source:
        """Return the source of an output. A folder is that of many."""
        return self.sources[min(index, len(self.sources) - 1)]

    def _stems(self, folder: Path) -> list[Path]:
        """Name the members of a data set so that they sort as their indices do."""
        folder.mkdir()
        return [folder / f"{i:0{len(str(len(self.sources) - 1))}}" for i in range(len(self.sources))]

    def _write(self, folder: Path) -> list[Path]:
        if not self.is_data_set or isinstance(self.sources[0], FileSource):
            return [source.write(folder / "y") for source in self.sources]
        for source, stem in zip(self.sources, self._stems(folder / "y"), strict=True):
            source.write(stem)
        return [folder / "y"]

    def _output_flags(self, folder: Path) -> dict[str, object]:
        first = self.sources[0]
        if self.is_data_set:
            return {"output": f"{folder / 'x'}{os.sep}", **({"numbered-npy": True} if first.suffix == ".npy" else {})}
        return {"output": "-" if isinstance(first, ArraySource) else folder / f"x{first.suffix}"}

    def _read_outputs(self, folder: Path, outcome: Outcome) -> list[Array]:
        suffix = self.sources[0].suffix
        if not self.is_data_set:
            return [self.sources[0].restore(outcome.outputs[0] if outcome.outputs else folder / f"x{suffix}")]
        paths = sorted((folder / "x").glob(f"*{suffix}"), key=lambda path: int(path.stem))
        return [self.source(i).restore(path) for i, path in enumerate(paths)]

    def _stage(self, folder: Path, flag: str, value: object) -> object:
        """Return a setting's value, or the file that now holds it."""
        if flag == "noise" and not isinstance(value, str):
            raise SettingsError("noise names a model here; give a recording of the noise as noise_from")
        if flag not in _ARRAYS or _sources.is_path(value):
            return stage_document(folder, flag, value)
        if flag == "kernel":
            return _sources.write_array(folder / flag, value)
        if flag == "noise-from" or not (self.is_data_set and _arrays.is_data_set(value)):
            return self.sources[0].write_beside(folder / flag, value)
        if isinstance(self.sources[0], FileSource):
            raise SettingsError(f"for several files, {flag} must be a folder of files with the same names")
        if len(value) != len(self.sources):
            raise SettingsError(f"{flag} has {len(value)} arrays, and y has {len(self.sources)}")
        for source, stem, item in zip(self.sources, self._stems(folder / flag), value, strict=True):
            source.write_beside(stem, item)
        return folder / flag


def _is_array(value: object) -> bool:
    return _arrays.is_data_set(value) or not isinstance(value, str) and np.size(np.asanyarray(value)) > 1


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
