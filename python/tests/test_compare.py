import threading

import numpy as np
import pytest

import ogstune
from ogstune import Denoiser, compare


def mean(y, size, mode="same"):
    return np.convolve(y, np.ones(size) / size, mode)


@pytest.fixture
def wave():
    x = np.sin(np.arange(1000) * np.pi / 50)
    return x + 0.3 * np.random.default_rng(1).standard_normal(len(x)), x


def test_a_function_is_tuned_and_its_params_repeat_the_output(wave):
    y, x = wave
    result = compare(y, {"mean": Denoiser(mean, size=np.array([1, 3, 15, 61]), mode="same")}, only="none", truth=x)
    best = result.ranking[0]
    assert (best.name, best.params) == ("mean", {"size": 15, "mode": "same"})
    assert np.array_equal(result.denoised, mean(y, **best.params))
    assert best.true_mse == pytest.approx(np.mean((result.denoised - x) ** 2))
    assert best.mse_interval[0] <= best.true_mse <= best.mse_interval[1]
    assert [p.params["size"] for p in best.curve] == [1, 3, 15, 61]
    assert not result["none"].tied and "mean, size 15" in str(result)


def test_the_built_in_ones_give_the_commands_numbers(noisy, command):
    document, x = command("compare y.npy -o x.npy --k 5 --blend", y=noisy)
    result = compare(noisy, k=5, blend=True)
    assert [(s.name, s.mse) for s in result.ranking] == [(d["name"], d["mse"]) for d in document["denoisers"]]
    assert np.array_equal(result.denoised, x)
    assert sum(result["blend"].params.values()) == pytest.approx(1)


def test_values_of_any_kind_come_back_as_they_were(wave):
    choices = [None, True, "3", 3, 1e-7, 10**20, (2, 2), np.inf, np.median, "a,b", "", lambda: 1, lambda: 2]
    result = compare(wave[0], {"f": Denoiser(lambda y, v: mean(y, 9), v=choices)}, only="none", probes=1)
    assert all(p.params["v"] is v for p, v in zip(result["f"].curve, choices, strict=True))


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt()])
def test_an_exception_arrives_as_it_was_raised(noisy, error, tmp_path):
    def fails(y):
        assert threading.current_thread() is threading.main_thread()
        raise error

    with pytest.raises(type(error)) as caught:
        compare(noisy, {"f": fails}, only="none", report="page.html")
    assert caught.value is error and caught.traceback[-1].name == "fails"
    assert not (tmp_path / "page.html").exists()


def test_unusable_outputs_are_named_and_the_others_finish(wave):
    bad = {"short": lambda y: y[1:], "nan": lambda y: y * np.nan, "nothing": lambda y: None}
    with pytest.warns(ogstune.OgstuneWarning) as warned:
        result = compare(wave[0], {**bad, "mean": Denoiser(mean, size=9)}, only="none", probes=1)
    assert {w.message.code for w in warned} == {"denoiser_failed"}
    assert "999" in result.failed["short"] and "NaN" in result.failed["nan"] and "NoneType" in result.failed["nothing"]
    assert result.ranking[0].name == "mean"


def test_channels_and_data_sets(wave):
    y, denoisers = wave[0], {"mean": Denoiser(mean, size=[1, 15])}
    both = compare(np.stack([y, -y], axis=1), denoisers, axis=0, only="none", probes=1)
    assert np.array_equal(both.denoised[:, 1], mean(-y, 15)) and len(both.members) == 2
    many = compare([y, y[:700]], denoisers, only="none", probes=1)
    assert many["mean"].params == {"size": 15} and [len(x) for x in many.denoised] == [1000, 700]


def test_whole_numbers_come_back_like_the_input(wave):
    levels = np.round(100 + 50 * wave[0]).astype(np.uint8)
    result = compare(levels, only="gaussian")
    assert result.like_input().dtype == np.uint8 and np.abs(result.like_input() - result.denoised).max() <= 0.5


def test_wrong_calls(noisy):
    with pytest.raises(TypeError, match="dict by name"):
        compare(noisy, [mean])
    with pytest.raises(ogstune.SettingsError, match="no values"):
        compare(noisy, {"mean": Denoiser(mean, size=[])})
