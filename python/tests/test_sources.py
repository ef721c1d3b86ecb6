import pickle
import wave
from pathlib import Path

import numpy as np
import pytest

import ogstune

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")

QUICK = {"k": 5, "domain": "signal", "probes": 2}


@pytest.fixture
def pair(noisy):
    return np.column_stack([noisy, 2 * noisy[::-1]])


@pytest.fixture
def frame(pair):
    columns = {"t": np.arange(600) / 200, "site": "A", '#x, "1"': pair[:, 0], "y": pair[:, 1], "ok": pair[:, 0] > 0}
    return pd.DataFrame(columns, index=np.arange(600)[::-1])


def test_a_dataframe_is_channels_with_names_and_times(frame, pair):
    result = ogstune.tune(frame, truth=frame, **QUICK)
    assert [member.name for member in result.members] == ['#x, "1"', "y"]
    assert result.json["sample_rate"] == pytest.approx(200)
    want = ogstune.tune(pair, 200, axis=0, **QUICK).denoised
    np.testing.assert_array_equal(result.denoised, np.column_stack([frame.t, want, frame.ok]))
    assert result.members[1].true_mse == pytest.approx(np.mean((want - pair)[:, 1] ** 2))
    pd.testing.assert_frame_equal(result.like_input(), frame.assign(**{'#x, "1"': want[:, 0], "y": want[:, 1]}))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).like_input(), result.like_input())


@pytest.mark.parametrize("shape", [(70, 12), (20, 1), (3, 2)])
@pytest.mark.parametrize("unit", [1, 1e-200, 1 + 2j])
def test_any_table_goes_and_comes_to_the_last_bit(shape, unit):
    y = unit * np.random.default_rng(1).standard_normal(shape)
    settings = {"lambda_": 0.1 * abs(unit), "k": 2}
    want = ogstune.denoise(y, channels="columns", **settings)
    np.testing.assert_array_equal(ogstune.denoise(pd.DataFrame(y), **settings), want)


def test_times_may_be_dates_in_the_index_or_a_column(noisy):
    stamps = pd.date_range("2024-03-31", periods=600, freq="20ms", tz="Europe/Paris")
    series = pd.Series(noisy, stamps, name="v")
    want = ogstune.tune(noisy, 50, **QUICK).denoised
    for y in (series, series.reset_index(), series.set_axis(pd.Index(np.arange(600) * 20, name="time (ms)"))):
        result = ogstune.tune(y, **QUICK)
        assert result.json["sample_rate"] == pytest.approx(50)
        np.testing.assert_array_equal(result.denoised.ravel(), want)
    pd.testing.assert_series_equal(ogstune.tune(series, **QUICK).like_input(), pd.Series(want, stamps, name="v"))


@pytest.mark.parametrize("dtype", ["Float64", "Int16", "object", "float32"])
@pytest.mark.parametrize("as_frame", [False, True])
def test_missing_values_and_dtypes_come_back(noisy, dtype, as_frame):
    series = pd.Series(np.rint(100 * noisy)).astype(dtype)
    series[60] = np.nan if dtype == "float32" else pd.NA
    result = ogstune.tune(series.to_frame() if as_frame else series, **QUICK)
    back = result.like_input().squeeze()
    assert (back.dtype, list(back.index[back.isna()])) == (series.dtype, [60])
    np.testing.assert_allclose(back.drop(60).to_numpy(float), np.delete(result.denoised, 60), atol=0.5)
    assert result.denoised.dtype == np.float64


def test_whole_numbers_are_rounded_and_clipped():
    y = np.where(np.arange(600) % 100 < 50, 255, 0) + np.random.default_rng(1).normal(0, 8, 600)
    result = ogstune.tune(np.clip(y, 0, 255).astype("u1"), k=(2, 2), domain="stft", frame=32, probes=1)
    assert result.denoised.max() > 256
    assert result.like_input().dtype == np.uint8
    np.testing.assert_array_equal(result.like_input(), np.clip(np.rint(result.denoised), 0, 255))


def test_a_data_array_keeps_its_coordinates(pair):
    xarray = pytest.importorskip("xarray")
    y = xarray.DataArray(pair.T.astype("f4"), {"side": ["l", "r"]}, ("side", "time"), "v", {"units": "V"})
    back = ogstune.tune(y, axis="time", **QUICK).like_input()
    xarray.testing.assert_identical(back, y.copy(data=ogstune.tune(y.values, axis=1, **QUICK).like_input()))


def test_column(frame, pair):
    wide = np.column_stack([pair, -pair[:, 0]])
    want = ogstune.denoise(wide, axis=0, lambda_=0.2)
    np.testing.assert_array_equal(ogstune.denoise(wide, column=2, lambda_=0.2), want[:, 1])
    np.testing.assert_array_equal(ogstune.denoise(wide, axis=0, column=[3, 1], lambda_=0.2), want[:, [2, 0]])
    np.testing.assert_array_equal(ogstune.denoise(wide.T, axis=1, column=[3, 1], lambda_=0.2), want.T[[2, 0]])
    for column in ("y", 4):
        result = ogstune.tune(frame, column=column, **QUICK)
        pd.testing.assert_frame_equal(result.like_input(), frame.assign(y=result.denoised))
        assert result.sigma == pytest.approx(0.6, rel=0.15)
    for column, message in [("z", "no 'z'"), (0, "from 1 to 5"), ("site", "does not hold")]:
        with pytest.raises(ogstune.SettingsError, match=message):
            ogstune.tune(frame, column=column)


def test_a_list_of_tables(frame):
    result = ogstune.tune([frame, frame[:400]], **QUICK)
    assert [table.shape for table in result.like_input()] == [(600, 5), (400, 5)]
    np.testing.assert_array_equal(result.denoised[0], ogstune.tune(frame, **QUICK).denoised)


def test_a_path_will_do(noisy):
    codes = np.rint(3000 * noisy).astype("<i2")
    Path("set").mkdir()
    with wave.open("set/b.wav", "wb") as file:
        file.setparams((1, 2, 100, 0, "NONE", ""))
        file.writeframes(codes.tobytes())
    np.savetxt("set/b.csv", noisy[:500])
    want = ogstune.tune(codes / 32768, 100, **QUICK).denoised
    np.testing.assert_array_equal(ogstune.tune("set/b.wav", **QUICK).denoised, want)
    assert [len(x) for x in ogstune.denoise([Path("set/b.wav"), "set/b.csv"], lambda_=0.1)] == [600, 500]
    assert [len(x) for x in ogstune.tune("set", **QUICK).like_input()] == [500, 600]
    with pytest.raises(ogstune.OgstuneError, match="absent.wav"):
        ogstune.tune("absent.wav")


def test_plots_find_their_channel(frame, pair):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    np.save("pair.npy", pair)
    for y, settings, member in [(frame, {}, 1), ("pair.npy", {}, 1), (pair, {"column": 2}, 0)]:
        lines = ogstune.tune(y, **QUICK, **settings).plot(member).axes[0].lines
        np.testing.assert_array_equal(lines[0].get_ydata(), pair[:, 1])
    pyplot.close("all")


def test_print_shows_the_report(noisy, scratch):
    result = ogstune.tune(noisy, **QUICK)
    assert f"λ       {result.lambda_:#.4g}" in str(result)
    assert "Estimated MSE over λ" in str(result)
    assert scratch.name not in str(result)
    assert "To repeat" not in str(result)


def test_the_error_of_channels_is_that_of_the_output(pair, clean):
    truth = np.column_stack([clean, 2 * clean[::-1]])
    result = ogstune.tune(pair, truth=truth, **QUICK)
    assert np.mean([m.true_mse for m in result.members]) == pytest.approx(np.mean((result.denoised - truth) ** 2))
    assert result.denoised_mse == pytest.approx(np.mean([member.mse for member in result.members]))
    assert f"the MSE of all is {result.denoised_mse:.3g}" in str(result)
    uneven = ogstune.tune([pair[:, 0], pair[:300, 1]], **QUICK)
    assert uneven.denoised_mse == pytest.approx((2 * uneven.members[0].mse + uneven.members[1].mse) / 3)
