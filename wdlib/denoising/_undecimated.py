"""The wavelet transform at every shift, for a signal or an image of any shape.

Each level filters the smooth part that the last one left, with taps twice as far apart, and
drops no coefficient (Coifman and Donoho, 1995). White noise has the same variance in every band.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pywt
from numpy.lib.stride_tricks import as_strided

from wdlib._core.checks import Array

Levels = list[list[Array]]  # finest first, each with its bands: one, or an image's orientations

SHORTEST = 4  # an axis is split for as long as this many of the level's cells fit along it
# Shifts along an axis of a signal and of an image. More cost time; fewer leave a ripple, above all
# with Haar's wavelet, whose smooth part is not smooth enough to be thinned early.
SHIFTS = {1: 8, 2: 2}
HAAR_SHIFTS = {1: 32, 2: 4}
ALONG = (2, 4)  # the spacings of further splits along edges; only the finest level gains by two
# Below so many sigmas, single precision rounds by far less than the noise, and is faster.
SINGLE = 1e4
HAAR = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def correlate(x: Array, taps: Array, axis: int, spacing: int = 1) -> Array:
    """Sum taps[k] x[i + k spacing] along an axis, at each i for which all of them exist."""
    if taps.size == 2:  # Haar's: a sum or a difference takes half the time
        x = x.swapaxes(0, axis)
        total = (np.add if taps[0] == taps[1] else np.subtract)(x[:-spacing], x[spacing:])
        total *= float(taps[0])
        return total.swapaxes(0, axis)
    shape = list(x.shape)
    shape[axis] -= (taps.size - 1) * spacing
    # A view whose last axis holds the points under the taps. Nothing is copied.
    strides = (*x.strides[::-1], spacing * x.strides[axis])
    windows = as_strided(x, (*shape[::-1], taps.size), strides)
    # Transposed and in Fortran's order, the inner loop runs along a row and not over a few taps.
    return np.einsum("...k,k->...", windows, taps.astype(x.dtype), order="F").T


def moving_sum(x: Array, length: int, axis: int) -> Array:
    """Sum each run of this length along an axis. Two half runs make a run, so few sums do."""
    if length == 1:
        return x
    half = length // 2
    halves = moving_sum(x, half, axis).swapaxes(0, axis)
    total = halves[:-half] + halves[half:]
    if length % 2:
        total = total[:-1] + x.swapaxes(0, axis)[length - 1 :]
    return total.swapaxes(0, axis)


def mirror(x: Array, width: int, axis: int) -> Array:
    """Extend both ends of an axis by their mirror images."""
    if width > x.shape[axis]:  # then the images are mirrored in their turn
        return np.pad(x, [(width * (k == axis),) * 2 for k in range(x.ndim)], "symmetric")
    x = x.swapaxes(0, axis)
    return np.concatenate([x[::-1][len(x) - width :], x, x[::-1][:width]]).swapaxes(0, axis)


def _split(bands: list[Array], filters: Array, axis: int, spacing: int) -> list[Array]:
    """Split each band in two, by a low-pass and a high-pass filter."""
    extended = (mirror(x, (filters.shape[1] - 1) * spacing, axis) for x in bands)
    return [correlate(x, taps, axis, spacing) for x in extended for taps in filters]


def _merge(bands: list[Array], filters: Array, axis: int, spacing: int) -> list[Array]:
    """Undo a split. Each value is found twice, from even and from odd shifts: take the mean."""
    low, high = filters[:, ::-1] / 2
    return [
        correlate(smooth, low, axis, spacing) + correlate(detail, high, axis, spacing)
        for smooth, detail in zip(bands[::2], bands[1::2], strict=True)
    ]


def _thinned(axes: list[int], ndim: int) -> tuple[slice, ...]:
    return tuple(slice(None, None, 2 if axis in axes else 1) for axis in range(ndim))


class Undecimated:
    """The transform of arrays of one shape, by one orthogonal wavelet.

    Once the taps are ``SHIFTS`` apart they spread no further, and the smooth part is thinned in
    their stead. All the coarser levels together then cost no more than one fine one. The
    inverse is then approximate: for white noise it errs by a few hundredths of sigma at most.

    An edge in an image is longer than a wavelet. So, except with Haar's wavelet, which is kept
    for points and corners, the two bands of edges are split again along their own direction.
    """

    def __init__(self, shape: tuple[int, ...], wavelet: str) -> None:
        self.filters = np.array(pywt.Wavelet(wavelet).filter_bank[2:])
        is_haar = self.filters.shape == HAAR.shape
        self.shifts = (HAAR_SHIFTS if is_haar else SHIFTS)[len(shape)]
        self.steps = []
        for j in range((max(shape) // SHORTEST).bit_length()):
            axes = [axis for axis, n in enumerate(shape) if n >= SHORTEST * 2**j]
            along = () if is_haar else ALONG if j == 0 else ALONG[:1]
            self.steps.append((axes, min(2**j, self.shifts), along))

    def analyse(self, x: Array, power: int = 1) -> Iterator[list[Array]]:
        """Yield the details. With ``power=2``, turn variances of x into those of its details."""
        for axes, spacing, along in self.steps:
            bands = [x]
            for axis in axes:
                bands = _split(bands, self.filters**power, axis, spacing)
            x, *details = bands
            if len(axes) == 2:
                upright, flat = details[:1], details[1:2]
                for apart in along:
                    upright = _split(upright, HAAR**power, 0, apart * spacing)
                    flat = _split(flat, HAAR**power, 1, apart * spacing)
                details[:2] = upright + flat
            yield details
            if spacing == self.shifts:
                x = x[_thinned(axes, x.ndim)]

    def synthesise(self, levels: Sequence[Iterable[Array]], power: int = 1) -> Array:
        """Return the array that has these details, and no smooth part below the coarsest.

        With ``power=2``, spread a number for each coefficient over the points under its wavelet.
        """
        x = np.zeros(())
        for (axes, spacing, along), level in zip(self.steps[::-1], levels[::-1], strict=True):
            details = list(level)
            if spacing == self.shifts or x.ndim == 0:  # the shifts that were kept count double
                x, thin = np.zeros_like(details[-1]), x
                x[_thinned(axes, x.ndim)] = thin * 2 ** len(axes)
            if len(axes) == 2:
                upright, flat = details[: len(details) // 2], details[len(details) // 2 : -1]
                for apart in along[::-1]:
                    upright = _merge(upright, HAAR**power, 0, apart * spacing)
                    flat = _merge(flat, HAAR**power, 1, apart * spacing)
                details = [*upright, *flat, details[-1]]
            bands = [x, *details]
            for axis in axes[::-1]:
                bands = _merge(bands, self.filters**power, axis, spacing)
            [x] = bands
        return x
