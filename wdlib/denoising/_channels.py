"""Several channels at once. Where they share their signal, some mixes of them hold little."""

from collections.abc import Callable

import numpy as np
import pywt

from wdlib._core.checks import Array
from wdlib.denoising._measuring import measure, measure_hue
from wdlib.denoising._noise import Noise
from wdlib.denoising._white import white_level

Find = Callable[[Array, Noise], Array]  # from an array in units of its noise, to that noise

SAMPLE = 2**16  # this many points are enough to find the principal components
# So few channels are mixed completely. Among more, a feature of one would be spread too thin.
FEW = 3
# A component must pass the edge of pure noise by this factor, and by more in short channels, whose
# sigmas are rough. One that is there by chance splits a channel's own peak, and both parts drown.
OVER_EDGE, ERRORS = 1.1, 5
# Coloured noise overlaps a picture's texture, and some of that goes with it. Taking only this
# share of what was found leaves 1% of the noise's energy, and spares 23% of the texture's.
IN_PHOTOGRAPH = 0.88
SHARED = 0.5  # a mix with under this share of another's sigma shows that channels share noise


def _matters(sigma: float, y: Array) -> bool:
    """Say whether y varies, and noise of this size would be more than its rounding error."""
    low, high = y.min(), y.max()
    return bool(low < high and sigma > np.spacing(max(high, -low)))


def _mixes(channels: list[Array], sigmas: Array) -> Array:
    """Return orthonormal mixes, a row each: the principal components that are worth taking.

    For a photograph the components are about its brightness and two hues. But to mix unrelated
    channels would put the features of each into all, so none is taken unless that is sparser.
    """
    if len(channels) < 2:
        return np.empty((0, len(channels)))
    step = max(1, channels[0].size // SAMPLE)
    sample = [channel.flat[::step] / sigma for channel, sigma in zip(channels, sigmas, strict=True)]
    details = np.hstack(pywt.wavedec(sample, "haar")[1:])
    variances, components = np.linalg.eigh(np.cov(sample))
    variances, components = variances[::-1], components[:, ::-1]  # the strongest first
    if np.log1p((components.T @ details) ** 2).sum() >= np.log1p(details**2).sum():
        return np.empty((0, len(channels)))
    # Pure noise has no component above Marchenko and Pastur's edge.
    edge = (1 + np.sqrt(len(channels) / len(sample[0]))) ** 2
    strong = variances > (OVER_EDGE + ERRORS / np.sqrt(len(sample[0]))) * edge
    return components.T if len(channels) <= FEW or strong.all() else components.T[strong]


def _stated(mixed: list[Array]) -> Array:
    """The sigma of each mix, if each channel's is 1. Noise that they share gathers in one mix."""
    levels = np.array([white_level(each)[0] for each in mixed])
    emptied = levels < SHARED * min(levels.max(), 1)
    sigmas = np.where(emptied, levels, 1.0)
    sigmas[levels.argmax()] = np.sqrt(1 + np.sum(1 - levels[emptied] ** 2))
    return sigmas


def _clean(y: Array, noise: Noise, find: Find) -> Noise:
    """Take the noise from y, in place, and pass it on."""
    if _matters(noise.sigma, y):
        sigma = noise.margin * noise.sigma
        share = IN_PHOTOGRAPH if y.ndim == 2 and noise.colour else 1
        y -= share * sigma * find((y - y.mean()) / sigma, noise)
    return noise


def _clean_mixes(mixed: list[Array], stated: bool, kind: str, find: Find) -> list[Noise]:
    """Denoise mixes in place, the strongest first. In a photograph that one guides the others."""
    if stated:
        return [_clean(y, Noise(s), find) for y, s in zip(mixed, _stated(mixed), strict=True)]
    first = _clean(mixed[0], measure(mixed[0], kind), find)
    is_camera = first.colour is not None and mixed[0].ndim == 2 and len(mixed) == 3
    rest = (
        _clean(y, measure_hue(y, first) if is_camera else measure(y, kind), find) for y in mixed[1:]
    )
    return [first, *rest]


def subtract_noise(stack: Array, given: Array | None, kind: str, find: Find) -> bool:
    """Denoise channels in place. Return whether some that may be noise was left as signal."""
    if len(stack) == 1:
        noise = measure(stack[0], kind) if given is None else Noise(given[0])
        return _clean(stack[0], noise, find).doubt
    sigmas = np.array([white_level(channel)[0] for channel in stack]) if given is None else given
    noisy = [k for k, channel in enumerate(stack) if _matters(sigmas[k], channel)]
    channels, sigmas = [stack[k] for k in noisy], sigmas[noisy]
    mixes = _mixes(channels, sigmas)

    # 1. Take the mixes out of the channels. They are orthogonal, so none disturbs another.
    mixed = [np.zeros(stack.shape[1:]) for _ in mixes]
    for y, shares in zip(mixed, mixes, strict=True):
        for channel, sigma, share in zip(channels, sigmas, shares, strict=True):
            y += channel * (share / sigma)
        for channel, sigma, share in zip(channels, sigmas, shares, strict=True):
            channel -= y * (share * sigma)

    # 2. Denoise the mixes, and in its own channel whatever they left.
    noises = _clean_mixes(mixed, given is not None, kind, find) if mixed else []
    if len(mixes) < len(channels):
        left = sigmas * np.sqrt((1 - np.sum(mixes**2, axis=0)).clip(0))
        for channel, sigma in zip(channels, left, strict=True):
            noise = measure(channel, kind) if given is None else Noise(sigma)
            noises.append(_clean(channel, noise, find))

    # 3. Put the mixes back.
    for y, shares in zip(mixed, mixes, strict=True):
        for channel, sigma, share in zip(channels, sigmas, shares, strict=True):
            channel += y * (share * sigma)
    return any(noise.doubt for noise in noises)
