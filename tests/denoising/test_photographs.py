"""The default finds a camera's noise, and leaves texture alone."""

import numpy as np
import pytest
import pywt
from scipy import ndimage
from skimage import data

import wdlib as wd
from tests.denoising.scores import score
from tools.benchmark.denoising_instruments import Camera, compressed


def shot(scene):
    return Camera().shoot(20 + 0.85 * scene, np.random.default_rng(0))


ROCKET = ndimage.zoom(data.rocket()[100:260, 240:400].astype(float), (2, 2, 1), order=1)


def test_a_cameras_noise_goes_in_brightness_and_in_hue():
    truth, y = shot(ROCKET)
    assert score(y, truth, channel_axis=-1) < 0.4
    assert score(y, truth, channel_axis=-1, noise="white") > 0.9
    assert score(y[..., 1], truth[..., 1]) < 0.5


def test_white_bars_hide_no_noise_in_any_tile(monkeypatch):
    truth, y = (np.pad(v[..., 1], [(0, 0), (220, 0)], constant_values=255) for v in shot(ROCKET))
    monkeypatch.setitem(wd.denoising._tiles.SIDE, 2, 200)
    left = (wd.denoise(y) - truth)[:, 230:] ** 2
    assert np.all(
        left.reshape(4, 80, 2, -1).mean((1, 3)) < 0.7 * np.mean((y - truth)[:, 230:] ** 2)
    )


@pytest.mark.filterwarnings("ignore:y varies at random")
@pytest.mark.parametrize("name", ["grass", "gravel"])
def test_texture_all_over_is_not_taken_for_noise(name):
    texture = getattr(data, name)()[:300, :300].astype(float)
    truth, y = shot(texture[..., None] * [1, 0.9, 0.7])
    assert score(y, truth, channel_axis=-1) < 1.07
    for sigma in (5, 25):
        y = np.random.default_rng(0).normal(texture, sigma)
        assert score(y, texture) < 1.07 * score(y, texture, noise="white")


def test_shot_noise_in_a_picture_is_read_against_the_brightness():
    truth = pywt.data.camera()[:300, 100:400].astype(float)
    y = 8.0 * np.random.default_rng(0).poisson(truth / 8)
    assert score(y, truth) < 0.8 * score(y, truth, noise="white")


def grain(shape, width):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), width)
    return noise / noise.std()


def test_a_compressed_sky_is_no_drawing():
    truth = np.add.outer(np.linspace(150, 165, 384), np.linspace(0, 5, 384))
    y = compressed(truth + 0.8 * grain(truth.shape, 1.2), 92)
    assert np.mean(np.diff(y) == 0) > 0.5
    assert score(y, truth) < 0.4


def test_a_drawing_is_no_compressed_sky():
    drawing = 255.0 * (grain((200, 200), 3) > 0)
    for y in (drawing, drawing.ravel()):
        np.testing.assert_array_equal(wd.denoise(y), y)


@pytest.mark.parametrize("quality", [50, 75, 90])
@pytest.mark.parametrize("picture", [pywt.data.camera, pywt.data.ascent])
def test_white_noise_that_was_compressed_still_goes(picture, quality):
    truth = picture()[:384, :384].astype(float)
    y = compressed(np.random.default_rng(0).normal(truth, 10), quality)
    assert score(y, truth) < 0.7


def test_the_profile_is_the_size_of_the_grain_and_not_the_rules_margin():
    truth = ndimage.zoom(pywt.data.camera()[:200, :200].astype(float), 2)
    assert wd.noise_profile(truth + 6 * grain(truth.shape, 0.8)).sigma == pytest.approx(6, rel=0.15)


def test_wide_grain_follows_the_brightness_only_if_it_does():
    camera, aero = pywt.data.camera().astype(float), pywt.data.aero()[:320, :320].astype(float)
    y = camera + grain(camera.shape, 0.9) * np.sqrt(20 + camera)
    assert wd.noise_profile(y).varies == "with the brightness" and score(y, camera) < 0.55
    y = aero + 10 * grain(aero.shape, 0.7)
    assert wd.noise_profile(y).varies == "" and score(y, aero) < 1


def test_a_clean_texture_is_kept_with_a_warning():
    gravel = data.gravel().astype(float)
    with pytest.warns(UserWarning, match="may be a rough signal"):
        kept = wd.denoise(gravel)
    np.testing.assert_array_equal(kept, wd.denoise(gravel, noise="white"))


@pytest.mark.parametrize("offset", [0, 10_000])
def test_an_offset_does_not_make_texture_pass_for_grain(offset):
    truth = data.gravel()[:300, :300] + float(offset)
    y = np.random.default_rng(0).normal(truth, 5)
    assert wd.noise_profile(y).kind == "white"


def test_the_advice_of_a_doubt_helps():
    truth = data.brick()[:320, :320].astype(float)
    y = truth + 8 * grain(truth.shape, 1)
    with pytest.warns(UserWarning, match="noise='coloured' if it is noise"):
        kept = score(y, truth)
    assert score(y, truth, noise="coloured") < 0.85 * kept


def test_speckle_stays_white_noise_that_varies():
    truth = data.coffee()[:384, :384].astype(float)
    y = np.random.default_rng(1).normal(truth, 0.15 * truth)
    assert score(y, truth, channel_axis=-1) < 0.6
