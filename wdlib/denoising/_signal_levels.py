"""Measure each level of a signal: the size of its usual coefficient, and whether it is normal."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from wdlib._core.checks import Array
from wdlib.denoising._white import spread

# Held readings give few large values, so sizes are pooled over so many points. The longer pool
# also spreads a signal's bursts, and is used only if the shorter will not do.
HELD = (16, 32)
BURST = 3.3  # sigmas: a larger coefficient is signal
BULK = 2.46  # for normal values, the 75% point of their size over the 36% point
BULK_ERRORS = 3  # standard errors above that. With fewer, noise is often refused, and stays


class Readings(NamedTuple):
    """What was read, finest first."""

    sigma: Array
    error: Array  # the standard error of its logarithm
    bursts: Array  # the share of coefficients that stand out
    normal: Array  # whether the others look normal

    @property
    def growth(self) -> Array:
        return np.diff(np.log(self.sigma))


def _reading(band: Array, pool: int) -> tuple[float, float, float, bool]:
    """One row of :class:`Readings`."""
    pooled = ndimage.uniform_filter1d(band**2, max(pool, 1))
    sizes = np.sort(np.sqrt(pooled.clip(0)))
    sigma = max(spread(sizes), 1e-30)
    error = 1 / math.sqrt(band.size / 2)
    bursts = 1 - sizes.searchsorted(BURST * sigma, "right") / sizes.size
    bulk = sizes[int(0.75 * sizes.size)] / max(sizes[int(0.36 * sizes.size)], 1e-30)
    return sigma, error, bursts, bool(bulk <= BULK * math.exp(BULK_ERRORS * error))


def read_levels(bands: list[Array], most_white: float) -> Readings:
    """Read each level. If the finest is above ``most_white`` and not normal, it may be held."""
    for held in HELD:
        rows = [_reading(band, held >> j) for j, band in enumerate(bands)]
        read = Readings(*map(np.array, zip(*rows, strict=True)))
        if read.normal[0] or read.sigma[0] < most_white:
            break
    return read
