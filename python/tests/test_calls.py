import html
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import ogstune

QUICK = {"k": 5, "domain": "signal", "probes": 2}


def test_tune_gives_the_commands_bytes(noisy, command):
    document, x = command("tune y.npy -o x.npy --rate 100", y=noisy)
    result = ogstune.tune(noisy, 100)
    assert result.denoised.tobytes() == x.tobytes()
    assert result.json == document
    assert (result.lambda_, result.sigma, list(result.k)) == (document["lambda"], document["sigma"], document["k"])
    assert result.curve.mse.tolist() == [point["mse"] for point in document["curve"]]


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
def test_settings_become_flags(noisy, clean, command):
    flags = "--k 8x2,4x1 --frame 32 --wiener=false --blend --max-reduction 20 --lambdas 0.1,0.25 --noise-range 250:400"
    document, x = command(f"tune y.npy -o x.npy --truth truth.npy --seed 7 {flags}", y=noisy, truth=clean)
    result = ogstune.tune(
        noisy,
        truth=clean,
        seed=np.int64(7),
        k=[(8, 2), (4, 1)],
        frame=32.0,
        wiener=False,
        blend=True,
        max_reduction=20,
        lambdas=np.array([0.1, 0.25]),
        noise_range=slice(250, 400),
        sigma=None,
    )
    assert result.json == document
    assert result.denoised.tobytes() == x.tobytes()
    assert result.true_mse == pytest.approx(np.mean((x - clean) ** 2))


def test_denoise_with_k_1_is_soft_thresholding():
    x = ogstune.denoise([3, -2, 0.25, 5], lambda_=1, k=1, penalty="abs", iters=200)
    np.testing.assert_allclose(x, [2, -1, 0, 4], atol=1e-9)


def test_a_result_serves_as_params(noisy):
    result = ogstune.tune(noisy, save="setting.json", **QUICK)
    for params in (result, pickle.loads(pickle.dumps(result)), "setting.json", Path("setting.json")):
        assert ogstune.denoise(noisy, params=params).tobytes() == result.denoised.tobytes()


def test_a_list_is_pooled_and_keeps_its_order(clean):
    rng = np.random.default_rng(2)
    truths = [clean[: 480 + 10 * i] for i in range(11)]
    takes = [x + 0.3 * rng.standard_normal(len(x)) for x in truths]
    result = ogstune.tune(takes, truth=truths, **QUICK)
    assert result.pooled
    for x, truth, member in zip(result.denoised, truths, result.members, strict=True):
        assert member.true_mse == pytest.approx(np.mean((x - truth) ** 2))
    assert [len(x) for x in ogstune.denoise(takes[:2], params=result)] == [480, 490]


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
def test_deconvolve(clean, noisy, command):
    kernel = 0.7 ** np.arange(16)
    y = np.convolve(clean, kernel)[: len(clean)] + 0.1 * (noisy - clean)
    _, x = command("deconvolve y.npy --kernel h.npy -o x.npy --k 5 --domain signal --probes 2", y=y, h=kernel)
    result = ogstune.deconvolve(y, list(kernel), **QUICK)
    assert result.denoised.tobytes() == x.tobytes()
    assert np.linalg.norm(x - clean) < 0.1 * np.linalg.norm(y - clean)
    assert "<svg" in result.html()


def test_estimate_noise(command):
    y = np.random.default_rng(3).standard_normal((2, 20000)) * [[1], [4]]
    noise = ogstune.estimate_noise(y, axis=1)
    document, _ = command("noise estimate y.npy --channels rows", y=y)
    assert [member.sigma for member in noise.members] == [channel["sigma"] for channel in document["channels"]]
    assert (noise.sigma, noise.model) == (document["sigma"], "white")


def test_lookup(command):
    document, _ = command("table lookup --alpha 1e-3 --k 2x3 --sigma 2")
    found = ogstune.lookup(alpha=1e-3, k=(2, 3), sigma=2)
    assert found.lambda_ == document["lambda"]
    assert ogstune.lookup(lambda_=found.lambda_, k=(2, 3), sigma=2).alpha == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"colour": 1}, "^colour is not a setting"),
        ({"k": "five"}, '"five" is not a group shape'),
        ({"k": (3, 3, 3)}, "^y.npy: "),
        ({"sigma": True}, "needs an argument"),
        ({"sigma": {}}, "cannot be a dict"),
        ({"report": True}, "path of a file"),
        ({"output": "x.npy"}, "not a setting"),
        ({"axis": 1}, "out of range"),
    ],
)
def test_wrong_settings(noisy, settings, message):
    with pytest.raises(ogstune.SettingsError, match=message):
        ogstune.tune(noisy, **settings)


def test_bad_data(noisy):
    with pytest.raises(ogstune.OgstuneError, match="^y.npy: .*empty") as caught:
        ogstune.tune([])
    assert not isinstance(caught.value, ogstune.SettingsError)
    with pytest.raises(ogstune.OgstuneError, match=r"1\.npy: .*Inf"):
        ogstune.tune([noisy, noisy * np.inf], **QUICK)
    for y in (None, np.array(["a", "b"]), np.arange(3).astype("datetime64[s]")):
        with pytest.raises(TypeError, match="array of numbers"):
            ogstune.tune(y)


@pytest.mark.parametrize("call", [ogstune.tune, ogstune.denoise])
def test_diagnostics_are_warnings_at_the_callers_line(call):
    with pytest.warns(ogstune.OgstuneWarning) as caught:
        call(np.zeros(100))
    assert [(w.message.code, w.filename) for w in caught] == [("all_zeros", __file__)]


def test_the_notebook_shows_the_report(noisy, scratch):
    result = ogstune.tune(noisy, **QUICK)
    page = result.html()
    assert page.lower().startswith("<!doctype html>")
    assert "<svg" in page
    assert scratch.name not in page
    assert f'srcdoc="{html.escape(page)}"' in result._repr_html_()


def test_no_report_is_made_of_changed_data(noisy):
    result = ogstune.tune(noisy, **QUICK)
    noisy *= 2
    with pytest.raises(ogstune.OgstuneError, match="changed"):
        result.html()
    assert "changed" in result._repr_html_()


def test_plot(noisy):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pair = np.stack([noisy, 2 * noisy[::-1]])
    for y, settings in [(pair, {}), (pair.T, {}), (pair.T, {"axis": 0}), (list(pair), {})]:
        result = ogstune.tune(y, **QUICK, **settings)
        data, curve = result.plot(1).axes
        np.testing.assert_array_equal(data.lines[0].get_ydata(), pair[1])
        np.testing.assert_array_equal(curve.lines[0].get_ydata(), result.members[1].curve.mse)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ogstune.OgstuneWarning)
        image = ogstune.tune(noisy.reshape(20, 30), k=(1, 5), probes=1)
        assert len(ogstune.tune(np.zeros(50)).plot().axes) == 2
    np.testing.assert_array_equal(image.plot().axes[1].images[0].get_array(), image.denoised)
    pyplot.close("all")


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
def test_plots_suit_their_data(noisy):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    colour = ogstune.tune(noisy.reshape(10, 20, 3), k=(2, 2, 1), domain="signal", probes=1)
    picture = colour.plot().axes[1]
    np.testing.assert_array_equal(picture.images[0].get_array(), colour.denoised[:, :, 1])
    assert picture.get_aspect() == 1
    sharp = ogstune.deconvolve(noisy, [1, 0.5], rounds=3, **QUICK)
    assert [line.get_label() for line in sharp.plot().axes[0].lines] == ["blurred", "deconvolved"]
    result = ogstune.tune(noisy, **QUICK)
    result.curve.mse_interval[:, 0] = 1e-12
    assert result.plot().axes[1].get_ylim()[0] > result.curve.mse.min() / 10
    pyplot.close("all")


def test_a_list_cannot_be_sharded(noisy):
    with pytest.raises(ogstune.SettingsError, match="shard is not a setting"):
        ogstune.tune([noisy, noisy], shard="1/2")


def test_the_module_is_the_command():
    done = subprocess.run([sys.executable, "-m", "ogstune", "tune"], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "name a file" in done.stderr


def test_a_missing_binary_is_named(noisy, monkeypatch):
    monkeypatch.setenv("OGSTUNE_BINARY", "absent-binary")
    with pytest.raises(ogstune.OgstuneError, match="cannot run absent-binary"):
        ogstune.tune(noisy)


def test_colour_and_joint_channels():
    rng = np.random.default_rng(1)
    quick = {"wavelet": "haar", "levels": 2, "iters": 5, "probes": 1}
    picture = np.add.outer(np.arange(24.0), np.arange(24.0))[:, :, None] + rng.standard_normal((24, 24, 3))
    colour = ogstune.tune(picture, channels="colour", **quick)
    assert [member.json["name"] for member in colour.members] == ["brightness", "red-blue", "green-magenta"]
    leads = np.outer(np.sin(np.arange(300) / 9), [3, 2, -2, 4]) + rng.standard_normal((300, 4))
    together = ogstune.tune(leads, joint=True, **quick)
    assert together.components and len(together.members) == 4
    assert np.array_equal(ogstune.denoise(leads, params=together), together.denoised)
    assert not ogstune.tune(leads, joint=False, **quick).components


def test_errors_may_be_an_array_for_sigma():
    random = np.random.default_rng(1)
    clean, errors = np.sin(np.arange(600) / 40), 0.1 * np.exp(random.normal(size=600))
    y = clean + errors * random.normal(size=600)
    settings = {"lambda_": "2sigma", "wavelet": "db2", "levels": 4, "k": 1, "baseline": "spline:30"}
    x = ogstune.denoise(y, errors=errors, **settings)
    assert np.array_equal(x, ogstune.denoise(y, sigma=errors, **settings))
    assert np.std(x - clean) < np.std(y - clean) / 4
    with pytest.raises(ogstune.SettingsError, match="only one"):
        ogstune.denoise(y, sigma=errors, errors=errors)
