"""Measure the noise of one signal or image: its size, its colour and its loudness."""

import math
from dataclasses import replace

import numpy as np

from wdlib._core.checks import Array
from wdlib.denoising import _colour, _image_colour, _loudness, _signal_colour, _white
from wdlib.denoising._colour import Colour, pieces
from wdlib.denoising._loudness import Loudness
from wdlib.denoising._noise import Noise
from wdlib.denoising._undecimated import SINGLE

ROUNDED = 1.15  # flicker is no normal noise: its rare steps need a threshold this much higher
AGREE = 1.5  # times the white level: the most that varying white noise is at its median place
LOUD = 4  # a place is loud if its variance is within this factor of the greatest


def _coloured(sigmas: list[Array], ndim: int) -> Noise:
    sigma = _colour.variance(sigmas, ndim) ** 0.5
    margin = _signal_colour.MARGIN if ndim == 1 else _image_colour.MARGIN
    return Noise(sigma, [row / sigma for row in sigmas], margin=margin)


def _is_white(y: Array, usable: np.ndarray, variance: Array) -> bool:
    """False if these variances are well above the white level, in all of y or in its loud parts.

    A chirp can fill the finest level, and pass for loud noise. It does not raise the white level.
    """
    loud = usable & (variance > variance.max() / LOUD)
    for part in usable, loud:
        # A signal's parts are joined up. A picture's level is 0 if there is no room for a patch.
        level, _ = _white.white_level(y[part]) if y.ndim == 1 else _white.white_level(y, part)
        if 0 < AGREE * level < np.median(variance[part]) ** 0.5:
            return False
    return True


def _read_signal(
    y: Array, usable: np.ndarray, loudness: Array | None, white: float, trusting: bool
) -> Colour:
    """The usable parts are joined up."""
    local = None if loudness is None else pieces(loudness[usable])
    return _signal_colour.of_signal(pieces(y[usable]), local, white, trusting)


def _of_rounded(y: Array, usable: np.ndarray, white: float, trusting: bool) -> Noise:
    """Noise finer than the rounding shows as a flicker, which tells nothing of its loudness."""
    sigmas, doubt = _read_signal(y, usable, None, white, trusting) if y.ndim == 1 else Colour(None)
    if sigmas is not None:
        return _coloured(sigmas, 1)
    return Noise(white, rounded=True, doubt=doubt, margin=ROUNDED)


def _as_white(y: Array, usable: np.ndarray, white: float, found: Loudness) -> Noise:
    """White noise, which varies as was found if that agrees with the white level."""
    if found.variance is not None and _is_white(y, usable, found.sigma**2 * found.variance):
        return Noise(found.sigma, loudness=found.variance, varies=found.cause)
    return Noise(white)


def _of_signal(y: Array, usable: np.ndarray, white: float, trusting: bool) -> Noise:
    found = _loudness.loudness(y, usable)
    if found.variance is not None and found.cause == _loudness.ALONG:
        usable = usable & _loudness.audible(found.variance)
    sigmas, doubt = _read_signal(y, usable, found.variance, white, trusting)
    if sigmas is not None:
        return replace(_coloured(sigmas, 1), loudness=found.variance, varies=found.cause)
    return Noise(white, doubt=True) if doubt else _as_white(y, usable, white, found)


def _of_image(y: Array, usable: np.ndarray, white: float, trusting: bool) -> Noise:
    (sigmas, doubt), loudness = _image_colour.of_image(y, usable, white, trusting)
    if sigmas is not None:
        varies = "" if loudness is None else _loudness.WITH_BRIGHTNESS
        return replace(_coloured(sigmas, 2), loudness=loudness, varies=varies)
    if doubt:
        return Noise(white, doubt=True)
    return _as_white(y, usable, white, _loudness.loudness(y, usable))


def _measure(y: Array, kind: str) -> Noise:
    # 1. Leave out what holds no noise, and read the rest as if its noise were white.
    usable, trusting = _white.live(y), kind == "coloured"
    white, rounded = _white.white_level(y, usable)
    if kind == "white" or not usable.any():
        return Noise(white)
    if rounded:
        return _of_rounded(y, usable, white, trusting) if white > 0 else Noise(0.0)
    if np.abs(y).max() < SINGLE * white:
        y = y.astype(np.float32)

    # 2. Read it level by level, and find any change of its variance.
    return (_of_signal if y.ndim == 1 else _of_image)(y, usable, white, trusting)


def measure(y: Array, kind: str) -> Noise:
    """Find the noise in y. ``kind`` is "white", "auto", or "coloured" if the user says it is."""
    unit = 2.0 ** math.frexp(max(y.max(), -y.min()))[1]  # no square overflows, no digit is lost
    noise = _measure(y / unit, kind)
    return replace(noise, sigma=float(noise.sigma * unit))


def measure_hue(y: Array, brightness: Noise) -> Noise:
    """Find the noise in a hue of a photograph, given the coloured noise in its brightness."""
    most = [brightness.sigma * row for row in brightness.colour or []]
    return _coloured(_image_colour.of_hue(pieces(y), _white.live(pieces(y)), most), 2)
