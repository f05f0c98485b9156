"""Read a signal's noise level by level, for as long as the levels look like noise.

The sigma of filtered, held or autoregressive noise rises from level to level, ever more slowly,
and settles. A signal comes in bursts, or keeps rising. :func:`of_signal` tells them apart.
"""

import math

import numpy as np

from wdlib._core.checks import Array
from wdlib.denoising._colour import Colour, levels, variance
from wdlib.denoising._signal_levels import Readings, read_levels
from wdlib.denoising._tones import toneless_levels
from wdlib.denoising._white import white_level

# What a level holds.
MOST_BURSTS = 0.25  # a level with a greater share of bursts cannot be read
TONAL = 0.8  # a fine level holds a tone or a chirp if it shrinks to this share without them
# A filter or a held reading empties the highest frequencies, and a rough signal does not. The
# finest level is then so many times the white level. Under a FAINT share of y it is a curve's.
EMPTIED, FAINT = 2, 1e-3

# How sigma may grow. A growth is the logarithm of the ratio of two successive levels' sigmas.
FLAT = 0.15  # less than this is none
CURVATURE = 2.7  # a curve without noise grows by 4.5 log 2 = 3.1, and filtered noise soon by less
SURGE = 0.95  # growth that speeds up again, to more than this, is a signal that fills the level
SLOW_START = 0.6  # a first growth under this share of the second shows white noise underneath
WALK = 0.525  # a random walk's growth is 0.69. Noise that will settle ends below this
# It also ends below this share of its early growth, unlike a rougher walk. But pink noise, which
# keeps to 0.35, is let through.
SLOWER, PINK = 0.8, 0.41
MOST_OF_RECORD = 0.22  # of y's variance: what is still rising, and makes up more, may be the signal
# Levels, or some 600 points. In fewer, sharp peaks and chirps pass for coloured noise. One less
# will do if there is no chirp, and the noise has settled or has been filtered.
ENOUGH = 5
LATEST = 6  # level: slower noise is left, since it cannot be told from a signal
# What rises out of white noise is signal, unless it is filtered noise over the floor of a
# converter. That is at least STEEP times the floor, and has settled by this level.
STEEP, LATEST_OVER_FLOOR = 3, 5
# Blue noise, as in differences, falls with the level. Its finest is this many times both the third
# and the white level.
BLUE = 1.3
TOWERS = 2.5  # times the white noise: two steady levels so high raise a doubt
MARGIN = 1.15  # on every sigma, when it is used. Too little costs more than too much


def _steady(read: Readings) -> int:
    """How many levels, from the finest on, hold noise and only scattered signal."""
    carried = 2 * np.append(0, read.bursts[:-1])  # a wavelet twice as long meets twice the bursts
    bursts = np.maximum(read.bursts, carried)
    # A surge is a steep growth that is faster than the one before, unless it is out of a floor.
    growth = np.pad(read.growth, (1, 0))  # to each level, from the one before
    surge = growth > np.maximum(np.roll(growth, 1), SURGE)
    begins = np.append(surge[1:], False) & (growth > SURGE / 2)  # a level ahead of a surge
    over_floor = np.roll(read.sigma, 1) > STEEP * read.sigma[0]
    late = np.arange(growth.size) >= 3  # a filter's own growth is steep at first
    spoilt = (surge | begins) & over_floor & late
    is_steady = read.normal & (bursts < MOST_BURSTS) & ~spoilt
    return [*is_steady, False].index(False)


def _first_rise(read: Readings, steady: int) -> int | None:
    """The first steady level that is clearly above the finest."""
    risen = np.log(read.sigma / read.sigma[0]) > FLAT + 2 * read.error
    return next((j for j in range(steady) if risen[j]), None)


def _settled(read: Readings, rise: int, steady: int) -> int | None:
    """The first steady level after the rise to which the growth is flat, within its error."""
    flat = read.growth < FLAT + read.error[1:] / 2
    return next((j for j in range(rise + 1, steady) if flat[j - 1]), None)


def _has_floor(read: Readings, steady: int) -> bool:
    """Whether the finest level is white noise, out of which the others rise."""
    first, second = read.growth[:2]
    return bool(first < FLAT + read.error[1] or (steady > 2 and first < SLOW_START * second))


def _is_filtered(read: Readings, white: float, y: Array) -> bool:
    """Whether the finest level looks like noise, and holds far more than white noise would."""
    return bool(read.normal[0] and read.sigma[0] > max(EMPTIED * white, FAINT * y.std()))


def _grows_like_a_walk(read: Readings, steady: int, filtered: bool) -> bool:
    """Judge the last two steps, or three if they reach the latest level, which is read roughly.

    The first two steps say nothing: noise is as steep there. After a filter, only the last does.
    """
    if steady == 3 and not filtered:  # then look beyond: a separate signal would come in a surge
        return bool(read.growth[1:4].mean() > WALK and read.growth[1:4].max() < SURGE)
    if steady < (5 if filtered else 4):
        return False
    first = steady - 2 if filtered else max(min(steady, LATEST) - 3, 2)
    most = WALK
    if steady >= LATEST:  # there is room to see whether the growth slows at all
        most = np.clip(SLOWER * read.growth[1:3].mean(), PINK, WALK)
    return bool(read.growth[first : steady - 1].mean() > most)


def _continued(read: Readings, last: int) -> list[Array]:
    """The sigmas up to level ``last``, and two more, with the growth halved at each."""
    if last >= ENOUGH - 1 and read.growth[last - 1] > read.growth[last - 2] + FLAT / 2:
        last -= 1  # by now noise grows ever more slowly, so this level is partly signal
    sigmas = list(np.maximum.accumulate(read.sigma[: last + 1]))
    growth = min(math.log(sigmas[-1] / sigmas[-2]), math.log(2))
    for ceiling in [*read.sigma[last + 1 :], np.inf, np.inf][:2]:
        growth /= 2
        sigmas.append(np.clip(ceiling, sigmas[-1], sigmas[-1] * math.exp(growth)))
    return list(np.array(sigmas)[:, None])


def _settles_over_a_floor(read: Readings, settled: int | None) -> bool:
    """Whether what rises out of white noise is filtered noise."""
    if settled is None or settled > LATEST_OVER_FLOOR:
        return False
    return bool(read.sigma[settled] > STEEP * read.sigma[0])


def _may_be_rough(read: Readings, steady: int, filtered: bool, varies: bool, share: float) -> bool:
    """Whether levels that have not settled may be a rough signal. ``share`` is theirs of y."""
    still_rising = read.growth[steady - 2] > 2 * FLAT
    in_parts = varies and not filtered  # a rough signal is seldom equally rough all along
    looks_rough = still_rising and (in_parts or share > MOST_OF_RECORD)
    return bool(looks_rough or _grows_like_a_walk(read, steady, filtered))


def of_signal(y: Array, loudness: Array | None, white: float, trusting: bool) -> Colour:
    """Read the levels of a signal. With ``trusting``, what may be noise is taken to be."""
    bands = [band for [band] in levels(y, loudness)]
    if len(bands) < 3:
        return Colour(None)
    if loudness is not None:  # the levels are in units of the loudness, so this must be too
        white = white_level((y - y.mean()) / np.sqrt(loudness))[0]
    read = read_levels(bands, EMPTIED * white)
    is_curve = bool(read.growth[:2].mean() > CURVATURE)  # so smooth that no doubt need be raised

    # 1. If no level rises, the noise is white. If one does, see whether a tone or chirp raised it.
    falls = read.sigma.min() < read.sigma[0] / BLUE**2  # a tone or blue noise fills the finest
    if not (falls or _is_filtered(read, white, y) or _first_rise(read, _steady(read))):
        return Colour(None)
    toneless = toneless_levels(y, loudness)
    tonal = bool(np.any(toneless[:3] < TONAL * read.sigma[:3]))
    read = read._replace(sigma=np.minimum(read.sigma, toneless * (1.1 + read.error)).clip(1e-30))
    filtered = _is_filtered(read, white, y)

    # 2. Follow the rise until it settles, or the signal gets in the way. Then carry it on.
    steady = _steady(read) if trusting else min(_steady(read), LATEST + 1)
    rise = _first_rise(read, steady)
    unexplained = filtered and not (tonal or trusting or is_curve)
    if rise is None:
        if steady > 2 and not tonal and read.sigma[0] > BLUE * max(white, read.sigma[2]):
            return Colour(list(np.maximum(read.sigma[:3], white)[:, None]))
        return Colour(None, doubt=unexplained)
    settled = _settled(read, rise, steady)
    sigmas = _continued(read, settled or steady - 1)
    if trusting:
        return Colour(sigmas)

    # 3. Keep to white noise if what has risen is signal, or may be.
    if _has_floor(read, steady):
        if _settles_over_a_floor(read, settled):
            return Colour(sigmas)
        towers = np.sum(read.sigma[:steady] > TOWERS * read.sigma[0]) >= 2
        return Colour(None, doubt=bool(towers or unexplained))
    if steady == 2 and read.growth[0] < WALK and not filtered:  # one small step, and then signal
        return Colour(None, doubt=bool(read.growth[0] > 3 * FLAT))
    is_plain = not tonal and (settled or filtered)
    too_short = read.sigma.size < (ENOUGH - 1 if is_plain else ENOUGH)
    share = variance(sigmas, 1) / float(y.var())
    rough = not settled and _may_be_rough(read, steady, filtered, loudness is not None, share)
    return Colour(None, doubt=not is_curve) if too_short or rough else Colour(sigmas)
