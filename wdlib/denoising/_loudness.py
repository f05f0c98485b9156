"""Noise whose variance changes: along a record, or with the brightness.

The finest level is cut into blocks. Put in order of time or of brightness, their energies either
stay level or they do not, and a running percentile of them ignores those that hold signal.
"""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from wdlib._core.checks import Array
from wdlib.denoising._colour import FILTERS, blocks, levels, pieces
from wdlib.denoising._white import MEDIAN_SIZE

WINDOWS = 12  # the percentile runs over 1 / WINDOWS of the blocks. Shorter ones follow the signal
LEAST_WINDOW = 5  # blocks
MOST_BLOCKS = 2**13  # with these a window's percentile is good to 2%, and more would take time
SIGNIFICANT = 7  # standard errors from the quietest window to the loudest. With fewer, chance does
LEAST_RATIO = 3  # of those two variances: a smaller change is not worth the noise of measuring it
# Noise has one colour, loud or quiet. Where the next level's share of the energy differs by more
# than this logarithm, what is loud is texture.
OTHER_COLOUR = 0.55
LEAST_LOUD = 12  # blocks, or a quarter of a short record: a briefer burst is signal
# Times the finest level's energy. If the next has more, a filter has emptied the finest, and every
# peak shows through it as if the noise grew with the height.
EMPTIED = 16
# A record may be this many times quieter in places: in dithered silence, or a gap filled by a
# curve. If all but a tenth is near one extreme or the other, it is no signal that fades.
SILENT, BETWEEN = 2000, 0.1
PREFER_TIME = 0.8  # if time explains this share of what brightness does, it is the safer guide
FLOOR = 1e-4  # of a loud block's energy, so that no place is divided by 0
# Noise is read at this percentile of the blocks, which in pure noise has this share of the mean
# energy. In a picture the median block is often texture.
PERCENT, BIAS = {1: 50, 2: 20}, {1: 0.9, 2: 0.72}
ALONG, WITH_BRIGHTNESS = "along the record", "with the brightness"
SHOT = 1.35  # counts may have a variance within this factor of their mean, besides chance


class Loudness(NamedTuple):
    """The variance at each point over its mean, what it goes with, and the root of that mean."""

    variance: Array | None = None  # None if the noise is steady
    cause: str = ""
    sigma: float = 0.0


class _Blocks(NamedTuple):
    """For each usable block: its energy on the two finest levels, its brightness and its place."""

    energy: Array
    coarser: Array
    brightness: Array
    place: Array
    percent: int  # the percentile of their energies at which noise is read


def _blocks(y: Array, usable: np.ndarray) -> _Blocks | None:
    """None if there are too few."""
    side = 8 if y.ndim == 2 or y.size < 2048 else 16
    bands = [level[-1] for level in islice(levels(y), 2)]
    if len(bands) < 2:
        return None
    lag = FILTERS.shape[1] // 2
    under = tuple(slice(lag, lag + n) for n in bands[0].shape)  # the centres of the wavelets
    whole = blocks(usable[under], side) == 1
    if whole.sum() < 2 * LEAST_WINDOW:
        return None
    energy, brightness = blocks(bands[0] ** 2, side), blocks(y[under], side)
    # The next level is half as dense, and its longer wavelets start further from each end.
    coarser = blocks(np.pad(bands[1] ** 2, (lag - 1, lag + 1), "reflect"), side // 2)
    coarser = coarser[tuple(map(slice, whole.shape))]
    place = lag + side * (np.flatnonzero(whole) + 0.5)
    some = slice(None, None, math.ceil(place.size / MOST_BLOCKS))
    columns = energy[whole], coarser[whole], brightness[whole], place
    energy, coarser, brightness, place = (column[some].astype(float) for column in columns)
    return _Blocks(energy, coarser, brightness, place, PERCENT[y.ndim])


def _scatter(logs: Array) -> float:
    """A robust standard deviation, from the differences of neighbours."""
    return max(float(np.median(np.abs(np.diff(logs)))) / (MEDIAN_SIZE * math.sqrt(2)), 0.3)


class _Trend(NamedTuple):
    key: Array  # times or brightnesses, in order
    energy: Array  # the running percentile along them
    change: float  # the logarithm of its greatest value over its least
    is_noise: bool  # False if the loud places have another colour than the quiet ones


def _trend(key: Array, found: _Blocks) -> _Trend | None:
    """How the energy goes with the key. None if chance, or a brief signal, could explain that."""
    order = key.argsort(kind="stable")
    logs, coarser = (np.log(e[order] + FLOOR * np.quantile(e, 0.75) + 1e-300) for e in found[:2])
    window = max(logs.size // WINDOWS, LEAST_WINDOW) | 1
    trend = ndimage.percentile_filter(logs, found.percent, window, mode="mirror")
    inner = slice(window // 4, -(window // 4))  # at the very ends a median has half the blocks
    change = float(np.ptp(trend[inner]))
    error = 1.25 * _scatter(logs) / math.sqrt(window)  # of a median
    if change < max(SIGNIFICANT * error, math.log(LEAST_RATIO)):
        return None

    loud = trend > trend[inner].max() - change / 4
    quiet = trend < trend[inner].min() + change / 2
    if loud.sum() < max(min(LEAST_LOUD, logs.size // 4), 3):
        return None
    between = np.mean(~loud & (trend > trend[inner].min() + change / 4))
    has_silence = change > math.log(SILENT) and between < BETWEEN  # which has no colour to compare
    colour = ndimage.percentile_filter(coarser, found.percent, window, mode="mirror") - trend
    mismatch = abs(np.median(colour[loud]) - np.median(colour[quiet]))
    is_noise = bool(mismatch <= OTHER_COLOUR + error or has_silence)
    return _Trend(key[order][inner], np.exp(trend[inner]), change, is_noise)


def loudness(y: Array, usable: np.ndarray, shrink: int = 1) -> Loudness:
    """A picture is first made ``shrink`` times smaller, to reach grain wider than a pixel."""
    if y.ndim == 1:
        found = _blocks(y, usable)
    else:
        found = _blocks(blocks(pieces(y), shrink), blocks(pieces(usable), shrink) == 1)
    if found is None:
        return Loudness()
    is_emptied = y.ndim == 1 and np.median(found.coarser) > EMPTIED * np.median(found.energy)
    bright = None if is_emptied else _trend(found.brightness, found)
    along = _trend(found.place, found) if y.ndim == 1 else None
    if bright and not bright.is_noise:
        bright = None
    if along and not along.is_noise:  # what is loud is signal, however the blocks are sorted
        bright = bright if bright and bright.change > along.change else None
        along = None
    if along and (bright is None or along.change > PREFER_TIME * bright.change):
        # Beside a step, too much costs little and too little leaves loud noise in.
        energy = ndimage.maximum_filter1d(along.energy, along.key.size // (2 * WINDOWS) | 1)
        variance, cause = np.interp(np.arange(y.size), along.key, energy), ALONG
    elif bright:  # the rare peaks above the last window continue the line
        height = ndimage.uniform_filter(y, 5)
        slope = max(bright.energy[-1] - bright.energy[0], 0) / (np.ptp(bright.key) or np.inf)
        beyond = slope * (height - bright.key[-1]).clip(0)
        variance = np.interp(height, bright.key, bright.energy) + beyond
        cause = WITH_BRIGHTNESS
    else:
        return Loudness()
    mean = variance[usable].mean()
    variance /= mean
    return Loudness(variance.astype(y.dtype, copy=False), cause, math.sqrt(mean / BIAS[y.ndim]))


def audible(loudness: Array) -> np.ndarray:
    """Mark where a record is not silent. Without any silence, that is everywhere."""
    if loudness.max() < SILENT * loudness.min():
        return np.ones(loudness.shape, bool)
    return loudness > loudness.max() / math.sqrt(SILENT)


def dispersion(counts: Array) -> float:
    """The variance of counts over their mean, or 1 if the difference may be chance or signal."""
    found = _blocks(counts, np.ones(counts.shape, bool))
    if found is None:
        return 1.0
    energy, mean = found.energy, found.brightness
    groups = np.array_split(mean.argsort(), max(min(mean.size // 8, 32), 1))
    ratios = [
        np.median(energy[group]) / np.median(mean[group])
        for group in groups
        if np.median(mean[group]) > 1  # of rarer counts, a block says too little
    ]
    if not ratios:
        return 1.0
    allowed = SHOT * math.exp(4 / math.sqrt(mean.size))
    low, median = np.quantile(ratios, [0.25, 0.5])  # the signal can only add
    return float(median) if low > allowed or median < 0.85 / allowed else 1.0
