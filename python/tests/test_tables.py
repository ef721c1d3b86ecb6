import json
from pathlib import Path

import numpy as np
import pytest

import ogstune

SMALL = {"min_alpha": 0.01, "precision": 0.05}


def test_make_save_and_load(command):
    table = ogstune.make_table(k=[2, 3], penalty="log", beta=0.5, **SMALL)
    assert [(c.k, c.penalty, c.beta, c.noise) for c in table] == [((k,), "log", 0.5, "gaussian") for k in (2, 3)]
    table.save("mine.json")
    command("table gen -o theirs.json --k 2,3 --penalty log --beta 0.5 --min-alpha 0.01 --precision 0.05")
    assert Path("mine.json").read_bytes() == Path("theirs.json").read_bytes()
    assert np.array_equal(ogstune.load_table("theirs.json")[1].alpha, table[1].alpha)

    alphas = [0.1, 0.02]
    table.save("mine.npz", alpha=alphas)
    found = ogstune.lookup(table=table, alpha=alphas)
    with np.load("mine.npz") as exported:
        assert np.array_equal(exported["lambda_over_sigma"], table.grid(alphas))
    assert np.array_equal(found.lambda_.reshape(2, 2), table.grid(alphas))
    with pytest.warns(ogstune.OgstuneWarning, match="gets JSON"):
        table.save("mine.xyz")
    with pytest.raises(ogstune.OgstuneError, match="cannot be read back"):
        ogstune.load_table("mine.npz")


def test_lookup_of_lists():
    alphas = np.geomspace(1e-4, 1e-2, 3)
    assert ogstune.lookup(alpha=alphas).lambda_.tolist() == [ogstune.lookup(alpha=a).lambda_ for a in alphas]
    assert len(ogstune.lookup(lambda_=[1.0])) == 1
    assert [found.json["k"] for found in ogstune.lookup(alpha=1e-3, k=[2, (3, 3)])] == [[2], [3, 3]]


def test_a_recorded_noise_from_table_to_output():
    rng = np.random.default_rng(1)
    recording, other = 7 * np.diff(rng.standard_normal((2, 50_001)))
    table = ogstune.make_table(k=3, noise=recording, min_alpha=0.2, precision=0.2)
    assert np.std(ogstune.denoise(other, alpha=0.2, table=table)) / np.std(other) == pytest.approx(0.2, rel=0.15)
    found = ogstune.lookup(alpha=0.2, k=3, noise=recording, precision=0.1)
    assert found.json["recording_lambda"] == pytest.approx(found.lambda_ * np.sqrt(np.mean(recording**2)))
    with pytest.raises(ogstune.SettingsError, match="K is 3 there, and 4 here"):
        ogstune.denoise(other, alpha=0.2, table=table, k=4)
    with pytest.raises(ogstune.SettingsError, match="noise_from"):
        ogstune.denoise(other, noise=recording)


def test_plot_colours_by_k_and_dashes_by_penalty():
    pytest.importorskip("matplotlib").use("agg")
    lines = ogstune.make_table(k=[1, 2], penalty=["abs", "atan"], **SMALL).plot().axes[0].lines
    assert [(line.get_label(), line.get_color(), line.get_linestyle()) for line in lines] == [
        ("K = 1, abs", "C0", "-"),
        ("K = 2, abs", "C1", "-"),
        ("K = 1, atan", "C0", "--"),
        ("K = 2, atan", "C1", "--"),
    ]


def test_a_saved_tuning_is_applied(noisy):
    result = ogstune.tune(noisy, k=5, domain="signal")
    result.save("setting.json")
    assert json.loads(Path("setting.json").read_text("utf-8")) == result.json
    assert np.array_equal(ogstune.denoise(noisy, params="setting.json"), result.denoised)
    result.save("page.html")
    assert "<html" in Path("page.html").read_text("utf-8")
