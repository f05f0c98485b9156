"""Where there is noise to measure, and how large it is if it is white."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, special

from wdlib._core.checks import Array

MEDIAN_SIZE = float(special.ndtri(0.75))  # of a standard normal value
CLIP = 2.5  # a value beyond this many sigmas is taken for signal; a lower cut is less steady
PATCHES = 2**10  # white noise is measured on this many patches, which gives sigma to about 1%
SIDE = {1: 64, 2: 16}  # of a patch, in a signal and in an image
ORDER = 3  # differences of this order cancel a parabola
LOWEST = {1: 0.25, 2: 0.75}  # the share of a patch's frequencies that is left to the signal
TAPER = 8  # Kaiser's beta: a tone leaks a thousandth of its height to other frequencies

# A straight run this long, or a square this wide, has no noise. Shorter ones occur in noise that
# is held or rounded. Between two such places there must be as much room again, or it is signal.
RUN = {1: 32, 2: 8}
STRAIGHT = 1e-13  # of the largest value: a smaller bend is the rounding error of a straight line
# A patch with mostly equal neighbours, as among rare counts, reads too low. Such patches are left
# out, if that leaves this share.
LIVELY = 0.1

# Noise is finer than the step to which data were rounded if so many neighbours are equal, and so
# many of the others are one step apart.
EQUAL, ONE_STEP = 0.45, 0.7
# White noise undoes each move at once: successive differences have the correlation -1/2. Those
# of a drawing or a staircase have none. Between the two lies:
FLICKER = -0.3
SHADES = 3.5  # steps from least to greatest. With fewer, data are a drawing or a switch


def clipped_variance(cut: float) -> float:
    """The mean square of standard normal values, when those beyond c = ``cut`` are dropped.

    It is P(chi^2_3 < c^2) / P(chi^2_1 < c^2).
    """
    return float(special.chdtr(3, cut**2) / special.chdtr(1, cut**2))


def spread(values: Array) -> float:
    """Return the standard deviation of normal values about 0, among which some are far larger.

    Start from the median size, then take the mean square of the values within ``CLIP`` sigmas.
    The median alone is less precise, and jumps about when the data are whole numbers.
    """
    sizes = np.sort(np.abs(values), axis=None).astype(float)
    unit = sizes[sizes.size // 2] / MEDIAN_SIZE
    if unit == 0:
        return 0.0
    sizes = sizes[: sizes.searchsorted(2 * CLIP * unit)] / unit  # larger ones never come within
    sums = np.cumsum(sizes**2)
    sigma, counted = 1.0, 0
    while (within := sizes.searchsorted(CLIP * sigma, "right")) != counted:
        counted = within
        sigma = math.sqrt(sums[counted - 1] / counted / clipped_variance(CLIP))
    return float(sigma * unit)


def live(y: Array) -> np.ndarray:
    """Mark where y can hold noise: not in silence, a filled gap, a white sky or a border."""
    run, tolerance = RUN[y.ndim], STRAIGHT * max(y.max(), -y.min())
    straight = np.ones(y.shape, bool)
    for axis in np.flatnonzero(np.array(y.shape) > 2):
        bends = np.abs(np.diff(y, 2, axis))
        straight &= np.pad(
            bends <= tolerance, [(int(k == axis),) * 2 for k in range(y.ndim)], "edge"
        )
    if np.count_nonzero(straight) < min(run**y.ndim, y.size):
        return np.ones(y.shape, bool)
    dead = ndimage.grey_opening(straight, run + 1)  # keeps the whole runs and squares
    return ndimage.grey_opening(~dead, run + 1) if dead.any() else ~dead


def _patches(y: Array, usable: np.ndarray) -> Array:
    """Return a stack of small pieces of y, spread evenly over its usable part."""
    longest = min(SIDE[y.ndim], max(max(y.shape) // 2, ORDER + 1))
    shape = [min(n, longest) for n in y.shape]
    windows = sliding_window_view(y, shape)
    corners = windows.shape[: y.ndim]
    if usable.all():
        count = math.prod(corners)
        chosen = np.linspace(0, count - 1, min(count, PATCHES)).astype(int)
    else:
        whole = ndimage.minimum_filter(usable, shape, origin=[-(n // 2) for n in shape])
        chosen = np.flatnonzero(whole[tuple(map(slice, corners))])
        chosen = chosen[:: max(chosen.size // PATCHES, 1)]
    return windows[np.unravel_index(chosen, corners)]


def _differences(n: int, ndim: int) -> Array:
    """Rows that take differences of n values."""
    return np.diff(np.eye(n), min(ORDER, n - 1), axis=0)


def _cosines(n: int, ndim: int) -> Array:
    """Rows that take the higher frequencies of n values, through a taper, and ignore their mean."""
    tapered = fft.dct(np.diag(np.kaiser(n + 2, TAPER)[1:-1]), axis=0)[int(n * LOWEST[ndim]) :]
    return tapered - tapered.mean(axis=1, keepdims=True)


def _filtered(patches: Array, filters: list[Array]) -> Array:
    """Apply one set of rows along each axis of the patches, each row scaled to norm 1."""
    for rows in filters:
        patches = np.tensordot(patches, rows / np.linalg.norm(rows, axis=1)[:, None], (1, 1))
    return patches


def _rounding(patches: Array) -> tuple[float, bool] | None:
    """The sigma of noise that is finer than the step of the data, and whether that is all there is.

    None if the data are not so coarse. If they are, most differences are 0, and so is their median.
    White noise shows as a flicker, whose mean square still measures it. Without one, the only white
    noise is the error of rounding, as in a compressed sky; and a drawing has not even that.
    """
    moves = np.diff(patches).reshape(len(patches), -1)
    if not 0 < np.count_nonzero(moves) < (1 - EQUAL) * moves.size or moves.shape[1] < 2:
        return None
    sizes = np.abs(moves[moves != 0])
    step = np.median(sizes)
    if np.mean(np.abs(sizes / step - 1) < 0.01) < ONE_STEP:
        return None
    moves = (moves[moves.any(axis=1)] / step).clip(-2, 2)  # larger ones are the signal's
    power = np.mean(moves**2, axis=1)
    correlation = np.mean(moves[:, 1:] * moves[:, :-1], axis=1) / power
    flickers = correlation < FLICKER
    if flickers.mean() > 1 / 3:
        return float(step * math.sqrt(power[flickers].mean() / 2)), True
    is_drawing = np.ptp(patches) < SHADES * step
    return (0.0, True) if is_drawing else (float(step / math.sqrt(12)), False)


def white_level(y: Array, usable: np.ndarray | None = None) -> tuple[float, bool]:
    """Return the sigma of white noise in y, and whether it is finer than the rounding of y.

    Any filter of norm 1 passes white noise at its own size, and the signal can only add to that.
    A jump spoils few differences and a tone spoils few cosines, so the lesser reading is taken.
    """
    patches = _patches(y, live(y) if usable is None else usable)
    if len(patches) == 0:
        return 0.0, False
    if (found := _rounding(patches)) is not None:
        return found
    lively = np.mean(np.diff(patches).reshape(len(patches), -1) == 0, axis=1) < 0.5
    if lively.mean() >= LIVELY:
        patches = patches[lively]
    kinds = ([rows(n, y.ndim) for n in patches.shape[1:]] for rows in (_differences, _cosines))
    return min(spread(_filtered(patches, filters)) for filters in kinds), False
