import tracemalloc

import numpy as np
import pytest

import ogstune

VALUES = np.random.default_rng(4).integers(0, 9, (12, 10, 6))


@pytest.mark.parametrize("dtype", ["?", "u1", ">i2", "i8", "f2", "f4", ">f8", "g", "c8", ">c16", "G", "O"])
def test_any_dtype(dtype):
    y = VALUES[:, :, 0].astype(dtype)
    plain = np.array(y, dtype=complex if y.dtype.kind == "c" else float, order="C")
    want = ogstune.denoise(plain, lambda_=0.1)
    for array in (y, np.asfortranarray(y)):
        x = ogstune.denoise(array, lambda_=0.1)
        assert (x.dtype, x.tobytes()) == (plain.dtype, want.tobytes())


@pytest.mark.parametrize(
    "y",
    [VALUES.T, VALUES[::-1, ::2, 1:], VALUES[:, 3, 2], np.broadcast_to(VALUES[0, 0], (9, 6)), VALUES[:, :1, :1]],
    ids=["fortran", "strided", "column", "broadcast", "thin"],
)
def test_any_strides(y, command):
    _, want = command("denoise y.npy -o x.npy --lambda 0.3", y=y.copy(order="C"))
    x = ogstune.denoise(y, lambda_=0.3)
    assert (x.shape, x.tobytes()) == (y.shape, want.tobytes())
    assert x.flags.writeable


@pytest.mark.parametrize("shape", [(7,), (3, 2), (2, 3, 2)])
def test_axis_is_the_one_that_is_filtered(shape):
    y = np.random.default_rng(5).standard_normal(shape)
    for axis in [*range(y.ndim), -1]:
        want = np.apply_along_axis(ogstune.denoise, axis, y, lambda_=0.2, k=2)
        np.testing.assert_array_equal(ogstune.denoise(y, axis=axis, lambda_=0.2, k=2), want)


def test_an_axis_of_one_sample_is_refused():
    y = np.arange(8.0).reshape(1, 8)
    np.testing.assert_array_equal(ogstune.denoise(y, axis=1, lambda_=0.2), [ogstune.denoise(y[0], lambda_=0.2)])
    with pytest.raises(ogstune.SettingsError, match="one sample"):
        ogstune.denoise(y, axis=0, lambda_=0.2)


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
@pytest.mark.parametrize("dtype", ["f8", "f4", "i2"])
def test_masked_values_are_missing(noisy, dtype, command):
    y = np.ma.array((100 * noisy).astype(dtype))
    y[60:64] = 30000
    y[60:64] = np.ma.masked
    _, want = command("tune y.npy -o x.npy --k 5 --domain signal", y=y.astype(float).filled(np.nan))
    x = ogstune.tune(y, k=5, domain="signal").denoised
    np.testing.assert_array_equal(x.mask, y.mask)
    np.testing.assert_array_equal(x.filled(np.nan), want)
    assert y.data[60] == 30000


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
def test_filled_values_lose_their_mask(noisy):
    y = np.ma.array(noisy, mask=np.arange(len(noisy)) == 60)
    x = ogstune.tune(y, fill=True, k=5, domain="signal").denoised
    assert x.count() == len(y)
    assert np.isfinite(x.data).all()


def test_a_masked_array_stays_one(noisy):
    x = ogstune.denoise(np.ma.array(noisy), lambda_=0.2)
    assert isinstance(x, np.ma.MaskedArray)
    np.testing.assert_array_equal(x.filled(np.nan), ogstune.denoise(noisy, lambda_=0.2))


@pytest.mark.parametrize("order", ["C", "F"])
def test_the_result_is_the_only_copy(order):
    y = np.ones((700, 700), order=order)
    tracemalloc.start()
    ogstune.denoise(y, lambda_=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * y.nbytes
