"""Remove the noise from a signal or an image, by shrinking its wavelet coefficients.

Read the method first, and then how it meets real data::

    _undecimated     the transform at every shift
    _sliding         the default rule: sliding blocks, then a second pass
    _classic         the rules of the literature, on one shift
    _noise           what the rules need to know of the noise
    _measuring       how that is found, in three steps:
      _white           where there is noise, and its size if it is white
      _loudness        whether it changes with time or brightness
      _colour          its size level by level: in _image_colour for a picture, and for a signal
                       in _signal_colour, with _signal_levels and _tones
    _channels, _uneven, _tiles, _input, _profile

The chapter "Real signals" builds a plain version of the rule, and tests/denoising/test_parts.py
holds the transform against PyWavelets'.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from wdlib._core.checks import Array, Values, choice, warn
from wdlib.denoising import (
    _channels,
    _classic,
    _input,
    _loudness,
    _measuring,
    _noise,
    _sliding,
    _tiles,
    _uneven,
    _white,
)
from wdlib.denoising._profile import NoiseProfile, profile_of

__all__ = ["NoiseProfile", "denoise", "noise_level", "noise_profile"]

DOUBT = (
    "y varies at random on slower scales too, and that may be a rough signal or slow noise. Only "
    "white noise was removed. Pass noise='coloured' if it is noise, or noise='white' if it is not"
)
_PROGRESS = {
    "bar_format": "denoising {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
    "delay": 0.5,  # seconds: a quick run shows nothing
    "ncols": 60,  # without a size of its own, the bar is hidden on a terminal that reports none
    "nrows": 20,
}


def denoise(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    noise: str = "auto",
    method: str = "auto",
    wavelet: str | None = None,
    channel_axis: int | None = None,
    nan_policy: str = "raise",
) -> Array:
    """Return a signal or an image without its noise, as floats of the same shape and scale.

    The ends are mirrored, not wrapped round. Time grows in proportion to the size, and a long
    run of the default method shows its progress on a terminal. The default has no theorem.

    The result is for looking at, and for a small squared error. **Measure areas on the raw
    data**: a faint, narrow peak loses much of its area, and all of it if it drowns. Spikes are
    kept, as any tall feature is. Each value depends on later samples too, so the result must not
    be used to test a forecast.

    Parameters
    ----------
    y
        One axis is a signal and two are an image, apart from any ``channel_axis``. But a data
        frame is a table of signals, and so is an array at most 16 wide and three times as long;
        a column of times in it is left alone. Masked values are gaps, and come back as NaN. A
        unit, such as astropy's, is dropped with a warning.
    x
        Where each point of a signal was taken: numbers, dates or time spans, in any order. Tied
        points get the same result. By default the points are equally spaced.
    sigma
        The standard deviation of white noise, or one for each channel. Stating it says that the
        noise is white.
    noise
        ``"auto"`` finds out whether the noise is white, coloured or finer than the rounding, and
        whether it varies along a signal or with the brightness; :func:`noise_profile` shows what
        it found. With a classic ``method`` it means white. ``"white"`` takes one steady
        :func:`noise_level`. ``"coloured"`` (or ``"colored"``) takes for noise even what might be
        a rough signal. ``"poisson"`` is for counts, whose variance is their mean.
    method
        ``"auto"`` shrinks sliding blocks, at every shift of Haar's wavelet and of sym4. The
        classic rules use one shift. ``"sureshrink"``, ``"blockjs"`` and ``"neighblock"`` take
        sym8, down to about 8 smooth coefficients an axis. ``"visushrink"`` and
        ``"bayesshrink"`` follow scikit-image: Haar's wavelet, and three levels fewer than fit.
    wavelet
        An orthogonal wavelet of PyWavelets, in place of the method's own.
    channel_axis
        The axis that holds an image's colours, or a recording's channels.
    nan_policy
        ``"raise"`` refuses NaN. ``"omit"`` denoises the rest, and leaves NaN where y or x was
        missing. Do not fill gaps first: filled values have too little noise.

    Warns
    -----
    UserWarning
        If slow noise cannot be told from a rough signal, such as a random walk. Only white noise
        is then removed. Also if the variance of counts is not their mean.

    Examples
    --------
    >>> step = np.repeat([0.0, 5.0], 500)
    >>> y = step + np.random.default_rng(0).normal(size=1000)
    >>> print(np.std(denoise(y) - step) < 0.1)
    True
    """
    noise = choice("noise", noise, ["auto", "white", "coloured", "colored", "poisson"])
    noise = noise.replace("colored", "coloured")
    method = choice("method", method, ["auto", *_classic.RULES])
    if noise == "auto" and (sigma is not None or method != "auto"):
        noise = "white"
    wavelet = _input.orthogonal(wavelet)
    places = _input.positions(x)
    result, channels = _input.copy_and_channels(y, channel_axis, places, nan_policy)
    sigmas = _input.sigmas(sigma, noise, len(channels))

    with tqdm(total=result.size, disable=None, leave=False, **_PROGRESS) as bar:

        def find(values: Array, model: _noise.Noise) -> Array:
            if method == "auto":
                rule = partial(_sliding.find_noise, noise=model, wavelet=wavelet)
                return _tiles.tiled(rule, values, bar.update, model.loudness)
            found = _classic.find_noise(values, model, wavelet, method)
            bar.update(values.size)
            return found

        doubt = False
        for which, stack in _uneven.stacks(channels, places, counts=noise == "poisson"):
            if noise == "poisson":
                _subtract_from_counts(stack, find)
            else:
                given = None if sigmas is None else sigmas[which]
                doubt |= _channels.subtract_noise(stack, given, noise, find)
    if doubt:
        warn(DOUBT)
    return result


def _subtract_from_counts(stack: Array, find: _channels.Find) -> None:
    """Denoise counts in place, each with its own value as its variance, if that fits them."""
    _input.check_counts(stack)
    for counts in stack:
        if (ratio := _loudness.dispersion(counts)) != 1:
            warn(
                f"noise='poisson' takes the variance to be the mean, but in y it is {ratio:.2g} "
                "times the mean, as with a camera's gain or offset. The noise is measured "
                "instead, as noise='auto' does"
            )
            _channels.subtract_noise(counts[None], None, "auto", find)
        elif np.ptp(counts) > 0:
            counts -= find(counts, _noise.Noise(1.0, loudness=counts))
        np.maximum(counts, 0, out=counts)


def noise_level(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    channel_axis: int | None = None,
    nan_policy: str = "raise",
) -> Values:
    """Return the standard deviation of white noise in ``y``, as ``noise="white"`` takes it.

    There is one for each channel, or each column of a table. It is measured at the highest
    frequencies, leaving out the few large values that the signal puts there, and any stretch
    that is constant or straight. Of coloured noise it sees only the finest part: for the rest,
    use :func:`noise_profile`.

    >>> y = np.arange(10_000) + np.random.default_rng(0).normal(scale=3, size=10_000)
    >>> round(noise_level(y))
    3
    """
    places = _input.positions(x)
    _, channels = _input.copy_and_channels(y, channel_axis, places, nan_policy)
    levels = np.zeros(len(channels))
    for which, stack in _uneven.stacks(channels, places):
        levels[which] = [_white.white_level(channel)[0] for channel in stack]
    return float(levels[0]) if channel_axis is None and len(levels) == 1 else levels


def noise_profile(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    noise: str = "auto",
    channel_axis: int | None = None,
    nan_policy: str = "raise",
) -> Values:
    """Return the noise that :func:`denoise` finds in ``y``, level by level: a NoiseProfile.

    For several channels there is a list, with each channel measured by itself. :func:`denoise`
    measures mixes of them where they share their signal. A column of times has no noise.

    >>> held = np.repeat(np.random.default_rng(0).normal(size=2000), 4)
    >>> found = noise_profile(held)
    >>> found.kind, round(found.sigma)
    ('coloured', 1)
    """
    noise = choice("noise", noise, ["auto", "white", "coloured", "colored"]).replace("lor", "lour")
    places = _input.positions(x)
    _, channels = _input.copy_and_channels(y, channel_axis, places, nan_policy)
    found = [_noise.Noise(0.0)] * len(channels)
    for which, stack in _uneven.stacks(channels, places):
        for k, channel in zip(which, stack, strict=True):
            found[k] = _measuring.measure(channel, noise)
    profiles = list(map(profile_of, found))
    return profiles[0] if channel_axis is None and len(profiles) == 1 else profiles
