"""The levels of a signal without its tones and chirps, which fill a level as noise would.

A tone is rare among neighbouring frequencies, and a chirp among pieces of the record. So a robust
average over either gives a spectrum without it. Noise is made with that spectrum, and then read.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from wdlib._core.checks import Array
from wdlib.denoising._colour import levels, probe
from wdlib.denoising._white import MEDIAN_SIZE, clipped_variance

NEIGHBOURS = 33  # cosines: their median ignores a tone, and still follows the noise's spectrum
PIECE = 128  # points: a chirp is at one frequency in few such pieces. Shorter ones blur a spectrum
IN_PIECE = 5  # levels. A piece is too short to show slower noise, and would flatten a random walk
CLIP = 2.2  # sigmas: a larger cosine belongs to a chirp. A lower cut is less steady
ROUNDS = 4  # of clipping, after which the reading hardly moves


def _cosine_sizes(pieces: Array) -> Array:
    """The size of each cosine in each row. In white noise their root mean square is sigma."""
    taper = np.hanning(pieces.shape[-1]) / math.sqrt(3 / 8)  # its mean square is 1
    centred = pieces - pieces.mean(axis=-1, keepdims=True)
    return np.abs(fft.dct(taper * centred, norm="ortho"))


def _without_tones(y: Array) -> Array:
    return ndimage.median_filter(_cosine_sizes(y), NEIGHBOURS, mode="mirror") / MEDIAN_SIZE


def _pieces(y: Array) -> Array:
    return sliding_window_view(y, PIECE)[:: PIECE // 2]


def _without_chirps(y: Array, loudness: Array | None) -> Array:
    """Several chirps raise even the median piece. So large sizes are dropped, and the rest read."""
    sizes = _cosine_sizes(_pieces(y))
    if loudness is not None:  # or the loud pieces would be dropped too
        sizes /= np.sqrt(_pieces(loudness).mean(axis=1, keepdims=True))
    usual = np.median(sizes, axis=0) / MEDIAN_SIZE
    for _ in range(ROUNDS):
        within = sizes <= CLIP * ndimage.uniform_filter1d(usual, 5)  # neighbours steady the cut
        squares = np.sum(sizes**2 * within, axis=0) / within.sum(axis=0).clip(1)
        usual = np.sqrt(squares / clipped_variance(CLIP))
    usual[:2] = usual.max()  # taking out a piece's mean has emptied these
    return np.interp(np.arange(y.size) * PIECE / y.size, np.arange(PIECE), usual)


def _level_sizes(spectrum: Array) -> Array:
    made = fft.idct(np.sign(probe(spectrum.shape)) * spectrum, norm="ortho")
    return np.array([band.std() for [band] in levels(made)])


def toneless_levels(y: Array, loudness: Array | None) -> Array:
    """Return the sigma of each level, finest first, where the loudness is 1."""
    sigmas = _level_sizes(_without_tones(y))
    if loudness is not None:
        sigmas /= math.sqrt(loudness.mean())
    if y.size >= 4 * PIECE:
        steady = _level_sizes(_without_chirps(y, loudness))
        sigmas[:IN_PIECE] = np.minimum(sigmas, steady)[:IN_PIECE]
    return sigmas
