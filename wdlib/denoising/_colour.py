"""Coloured noise: the levels on which it is read, and noise made to imitate a reading.

Noise whose law does not change with time has one variance in each band (Johnstone and Silverman,
1997). A filter, a held reading or a camera empties the finest levels, and leaves the coarser ones.
"""

import math
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pywt

from wdlib._core.checks import Array
from wdlib.denoising._undecimated import correlate

WAVELET = "sym4"
FILTERS = np.array(pywt.Wavelet(WAVELET).filter_bank[2:])
FEWEST = 12  # independent coefficients: a level with fewer is not measured
# Noise is read in at most so many points along an axis, taken in so many pieces from all over.
# More would take time, and change no fine level by more than 2%.
SAMPLE, PIECES = {1: 2**15, 2: 1024}, 4


class Colour(NamedTuple):
    """``sigmas[j][b]`` is the noise in band b of level j, finest first. None means white noise.

    Coarser levels have the last level's mean. ``doubt`` says that more of it may be noise.
    """

    sigmas: list[Array] | None
    doubt: bool = False


def pieces(y: Array) -> Array:
    """Pieces from all over a large array, side by side."""
    most = SAMPLE[y.ndim]
    for axis, n in enumerate(y.shape):
        if n > most:
            starts = np.linspace(0, n - most // PIECES, PIECES).astype(int)
            y = y.take(np.add.outer(starts, np.arange(most // PIECES)).ravel(), axis)
    return y


def levels(y: Array, loudness: Array | None = None) -> Iterator[list[Array]]:
    """Yield each level's bands, with the coefficients that lie wholly inside y.

    A band keeps both the even and the odd shifts, so half of them along an axis are independent.
    With the ``loudness`` of each point, a coefficient is divided by the size of its noise.
    """

    def split(x: Array, filters: Array) -> list[Array]:
        bands = [x]
        for axis in range(x.ndim):
            bands = [correlate(band, each, axis) for band in bands for each in filters]
        return [bands[0][(slice(None, None, 2),) * x.ndim], *bands[1:]]

    taps = FILTERS.shape[1]
    while min(y.shape) >= taps and math.prod((n - taps + 1) / 2 for n in y.shape) >= FEWEST:
        y, *bands = split(y, FILTERS)
        if loudness is not None:
            loudness, *variances = split(loudness, FILTERS**2)
            bands = [band / np.sqrt(v) for band, v in zip(bands, variances, strict=True)]
        yield bands


def blocks(band: Array, side: int) -> Array:
    """The means of the whole blocks of this side."""
    counts = [n // side for n in band.shape]
    band = band[tuple(slice(count * side) for count in counts)]
    for axis, count in enumerate(counts):
        band = band.reshape(*band.shape[:axis], count, side, *band.shape[axis + 1 :]).mean(axis + 1)
    return band


def variance(sigmas: list[Array], ndim: int) -> float:
    """The variance of the noise at one point. Each band of level j holds 2^(-ndim (j + 1))."""
    shares = 2.0 ** (-ndim * np.arange(1, len(sigmas) + 1))
    squares = np.square(sigmas)
    return float(shares @ squares.sum(axis=1) + shares[-1] * squares[-1].mean())


@lru_cache(maxsize=4)
def probe(shape: tuple[int, ...]) -> Array:
    """White noise, the same at every call."""
    return np.random.default_rng(0).standard_normal(shape)


def imitation(sigmas: list[Array], shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Some white noise, and the same after each of its bands is scaled to these sigmas."""
    white: Array = probe(shape).astype(np.float32)
    depth = len(sigmas)
    with warnings.catch_warnings(action="ignore"):  # that coarse wavelets wrap round is no fault
        smooth, *details = pywt.wavedecn(white, WAVELET, "periodization", depth)
    for level, row in zip(details[::-1], sigmas, strict=True):
        for name, sigma in zip(sorted(level), row, strict=True):
            level[name] *= sigma
    coloured = pywt.waverecn(
        [smooth * float(sigmas[-1].mean()), *details], WAVELET, "periodization"
    )
    return white, coloured[tuple(map(slice, shape))]
