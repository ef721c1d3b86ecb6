import inspect
import re
import subprocess

import numpy as np
import pytest

import ogstune
from ogstune import _flags, _process, _settings

FUNCTIONS = {
    "tune": ogstune.tune,
    "denoise": ogstune.denoise,
    "deconvolve": ogstune.deconvolve,
    "compare": ogstune.compare,
    "noise estimate": ogstune.estimate_noise,
    "table gen": ogstune.make_table,
    "table lookup": ogstune.lookup,
}
NOT_KEYWORDS = {"table gen": {"alpha"}, "compare": {"with", "timeout"}}  # Table.grid has it; they are for programs


@pytest.mark.parametrize("name", _settings.OF_COMMAND)
def test_the_keywords_are_the_flags(name):
    text = subprocess.check_output([_process.find_command(), *name.split(), "--help"], encoding="utf-8")
    flags = re.findall(r"(?m)^(?:  -\w, | {6})--([a-z-]+)( ?[^ \n]*)", text)
    wanted = {
        "lambda_" if flag == "lambda" else flag.replace("-", "_"): "Number" if value.strip() else "Switch"
        for flag, value in flags
        if flag not in _flags._RESERVED | NOT_KEYWORDS.get(name, set())
    }
    present = set(inspect.signature(FUNCTIONS[name]).parameters) - {"y", "axis", "denoisers"}
    edits = [f"add `{keyword}: {wanted[keyword]}`" for keyword in wanted.keys() - present]
    edits += [f"remove `{keyword}`" for keyword in present - wanted.keys()]
    place = f"{_settings.OF_COMMAND[name].__name__} or its bases, in python/src/ogstune/_settings.py"
    assert not edits, f"in {place}: {', '.join(sorted(edits))}"


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"fs": 100}, "did you mean rate="),
        ({"channel_axis": -1}, "did you mean axis=, which is the axis of time"),
        ({"sigam": 1}, "did you mean sigma="),
        ({"lam": 1}, "did you mean lambda_="),
        ({"clean": np.linspace(0, 1, 600)}, "did you mean truth="),
        ({"clean": np.linspace(0, 1, 20000)}, "did you mean truth="),
        ({"alpha": 0.1}, r"use denoise\(\)"),
        ({"rate": np.arange(600.0)}, "one number"),
        ({"beta": np.linspace(1, 2, 2000)}, "beta"),
        ({"axis": (0, 1)}, "the one axis"),
    ],
)
def test_a_wrong_keyword_gets_short_advice(noisy, settings, advice):
    with pytest.raises(ogstune.SettingsError, match=advice) as caught:
        ogstune.tune(noisy, **settings)
    assert len(str(caught.value)) < 500


def test_tables_give_advice_too():
    with pytest.raises(ogstune.SettingsError, match="did you mean iters="):
        ogstune.lookup(alpha=0.1, nit=5)


def test_the_axis_of_the_channels_is_questioned(noisy):
    with pytest.warns(ogstune.OgstuneWarning, match="did you mean axis=0") as caught:
        ogstune.denoise(noisy.reshape(-1, 2), axis=1, lambda_=0.1, k=1)
    assert (caught[0].message.code, caught[0].filename) == ("short_axis", __file__)


def test_many_failures_make_a_short_message(noisy):
    with pytest.raises(ogstune.OgstuneError, match="more lines") as caught:
        ogstune.denoise([noisy * np.inf] * 40, lambda_=1)
    assert len(str(caught.value)) < 1000


def test_windows_is_asked_for_no_console(noisy, monkeypatch):
    asked, popen = [], subprocess.Popen

    def record(*args, creationflags=0, **options):
        asked.append(creationflags)
        return popen(*args, **options)

    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(subprocess, "Popen", record)
    ogstune.denoise(noisy, lambda_=1)
    assert asked == [0x08000000]
