"""The default method: sliding blocks give a pilot, and the pilot guides a second pass.

Blocks are Hall, Kerkyacharian and Picard's (1998) and Cai's (1999); ours are centred on each
coefficient, as in Cai and Silverman (2001). The second pass adapts the empirical Wiener filter of
Ghael, Sayeed and Baraniuk (1997). Both passes rebuild what they take away, and not what they
keep: every error of rounding or of thinning is then a small part of the noise, however large
the signal.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from wdlib._core.checks import Array, Values
from wdlib.denoising._noise import Noise, Variances
from wdlib.denoising._undecimated import SINGLE, Levels, Undecimated, mirror, moving_sum


class Tuning(NamedTuple):
    """Constants chosen on a design set; the benchmark gives the cost of moving each.

    Energies are in units of the noise's variance. Thresholds that are too low leave specks of
    noise, and too high ones blur.
    """

    block: int  # the side of a block: longer ones are steadier, but keep the noise beside a jump
    threshold: float  # the energy at which a block is half kept
    steepness: int  # how sharply "kill" turns to "keep" there; a power of 2
    caution: float  # how much the threshold rises in a band where few blocks stay
    pilot_threshold: float  # the pilot's energy at which the second pass keeps half
    easing: float  # its factor from a level to the next coarser, which is less sparse


TUNING = {
    1: Tuning(block=9, threshold=2.2, steepness=4, caution=0.4, pilot_threshold=2.3, easing=1),
    2: Tuning(block=7, threshold=2.9, steepness=2, caution=0, pilot_threshold=2, easing=0.85),
}
WAVELETS = ("sym4", "haar")  # one for curves and one for jumps

# Along a signal, each wavelet's result is weighted by exp(-its cost nearby).
WINDOW = 95  # the cost is summed over this many points: with fewer it is mostly noise
PRICE = 1.5  # of a kept coefficient; Akaike's would be 2. A killed one costs its energy
DECISIVENESS = 1.4  # 0 would give a plain mean, and infinity a hard choice


class _View(NamedTuple):
    """The data as one wavelet sees them."""

    transform: Undecimated
    details: Levels
    variances: Variances


def _view(y: Array, loudness: Array | None, noise: Noise, wavelet: str) -> _View:
    transform = Undecimated(y.shape, wavelet)
    details = list(transform.analyse(y))
    gains = noise.gains(wavelet, lambda shape: Undecimated(shape, wavelet).analyse, y.shape)
    # The variance of sum psi y is sum psi^2 Var y.
    local = None if loudness is None else transform.analyse(loudness.astype(y.dtype), power=2)
    return _View(transform, details, noise.variances(details, gains, local))


def _killed(ratio: Array, steepness: int) -> Array:
    """Turn energy / threshold, in place, into the share to take away, 1 / (1 + ratio^steepness).

    That is near 1 below the threshold, 1/2 at it, and near 0 above.
    """
    with np.errstate(over="ignore"):
        for _ in range(steepness.bit_length() - 1):  # squaring is far quicker than a power
            ratio *= ratio
    ratio += 1
    return np.divide(1, ratio, out=ratio)


def _by_blocks(band: Array, variance: Values) -> Array:
    """Return what the first pass takes from a band, judging each coefficient by its block."""
    tuning = TUNING[band.ndim]
    ratio = band**2
    ratio /= variance * (tuning.threshold * tuning.block**band.ndim)
    for axis in range(band.ndim):
        ratio = moving_sum(mirror(ratio, tuning.block // 2, axis), tuning.block, axis)
    if tuning.caution:
        staying = 1 - _killed(ratio.copy(), tuning.steepness).mean()
        ratio *= staying**tuning.caution
    return np.multiply(band, _killed(ratio, tuning.steepness), out=ratio)


def _by_pilot(view: _View, pilot: Array) -> tuple[Array, Levels]:
    """Return what the second pass takes from the data, and each coefficient's cost in a signal.

    Wiener's filter would take the share 1 / (1 + energy), if the pilot were the truth. A steeper
    rule does better, since a small coefficient of the pilot is mostly noise.
    """
    tuning = TUNING[pilot.ndim]
    costs = []
    for j, guides in enumerate(view.transform.analyse(pilot)):
        threshold = tuning.pilot_threshold * tuning.easing**j
        for band, variance, guide in zip(view.details[j], view.variances[j], guides, strict=True):
            share = _killed(guide**2 / (variance * threshold), 2)
            if pilot.ndim == 1:
                costs.append([PRICE + share * (band**2 / variance - PRICE)])
            band *= share
    return view.transform.synthesise(view.details), costs


def find_noise(y: Array, loudness: Array | None, noise: Noise, wavelet: str | None) -> Array:
    """Return the noise in one tile, which must be in units of ``noise.sigma``."""
    y = y.astype(np.float32 if np.abs(y).max() < SINGLE else float)
    views = [_view(y, loudness, noise, name) for name in ([wavelet] if wavelet else WAVELETS)]
    pilot = y.copy()
    for transform, details, variances in views:
        taken = [map(_by_blocks, *level) for level in zip(details, variances, strict=True)]
        pilot -= transform.synthesise(taken) / len(views)

    found, costs = zip(*(_by_pilot(view, pilot) for view in views), strict=True)
    if y.ndim == 2:  # in an image, choosing between the wavelets does worse than their mean
        return np.mean(found, axis=0)
    spread = [v.transform.synthesise(cost, power=2) for v, cost in zip(views, costs, strict=True)]
    nearby = WINDOW * ndimage.uniform_filter1d(ndimage.uniform_filter1d(spread, WINDOW), WINDOW)
    return np.average(found, axis=0, weights=np.exp(DECISIVENESS * (nearby.min(axis=0) - nearby)))
