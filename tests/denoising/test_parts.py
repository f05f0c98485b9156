import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import wdlib as wd
from wdlib.denoising import _tiles
from wdlib.denoising._undecimated import Undecimated, correlate, moving_sum

each_wavelet = pytest.mark.parametrize("wavelet", ["haar", "sym4"])


@given(st.integers(3, 12), st.integers(1, 3), st.integers(0, 1), st.sampled_from([1, -1, 2]))
def test_the_filters_are_numpys_on_any_view(length, spacing, axis, step):
    rng = np.random.default_rng(0)
    x, taps = rng.normal(size=(80, 90))[::step, ::step].T, rng.normal(size=length)
    spaced = np.zeros((length - 1) * spacing + 1)
    spaced[::spacing] = taps
    filtered, summed = (
        np.apply_along_axis(np.correlate, axis, x, each) for each in (spaced, np.ones(length))
    )
    np.testing.assert_allclose(correlate(x, taps, axis, spacing), filtered, atol=1e-12)
    np.testing.assert_allclose(moving_sum(x, length, axis), summed, atol=1e-12)


@each_wavelet
def test_the_details_are_those_of_the_stationary_transform(wavelet):
    x = np.pad(np.random.default_rng(0).normal(size=56), 100)  # so that the ends play no part
    theirs = pywt.swt(x, wavelet, 3, trim_approx=True)[:0:-1]
    for [band], expected in zip(Undecimated(x.shape, wavelet).analyse(x), theirs, strict=False):
        np.testing.assert_allclose(np.trim_zeros(band), np.trim_zeros(expected), atol=1e-12)


@each_wavelet
@pytest.mark.parametrize("shape", [(1001,), (130, 151), (3, 900)])
def test_synthesis_restores_white_noise_but_for_its_smooth_part(wavelet, shape):
    x = np.random.default_rng(0).normal(size=shape)
    transform = Undecimated(shape, wavelet)
    assert np.std(transform.synthesise(list(transform.analyse(x))) - x) < 0.1


def test_variances_are_sums_of_squared_wavelets():
    variances = np.pad(np.random.default_rng(0).random(24), 20)
    transform = Undecimated(variances.shape, "haar")
    responses = [list(transform.analyse(unit)) for unit in np.eye(variances.size)]
    for j, [band] in enumerate(transform.analyse(variances, power=2)):
        wavelets = np.array([levels[j][0] for levels in responses])
        np.testing.assert_allclose(band, variances @ wavelets**2, atol=1e-12)


@pytest.mark.parametrize("shape", [(2**17 + 1,), (400_000,), (641, 1300), (5, 90_000)])
def test_tiles_cover_each_point_once_and_are_small(shape):
    y, sizes = np.random.default_rng(0).normal(size=shape), []
    blended = _tiles.tiled(lambda tile: sizes.append(tile.size) or tile, y, lambda _: None)
    np.testing.assert_allclose(blended, y)
    assert len(sizes) > 1 and max(sizes) < 500_000


def test_tiles_leave_no_seam(monkeypatch):
    truth = pywt.data.camera()[100:260, 180:340] / 25
    y = np.random.default_rng(0).normal(truth)
    whole = wd.denoise(y)
    monkeypatch.setitem(_tiles.SIDE, 2, 100)
    by_row = np.mean((wd.denoise(y) - truth) ** 2, axis=1) / np.mean((whole - truth) ** 2, axis=1)
    assert 0 < np.abs(by_row - 1).max() < 0.1
