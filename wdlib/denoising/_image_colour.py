"""Read a picture's noise band by band, where the band is quiet: the usual place is texture.

Noise is about as strong in one place as in the next. So a level that is *even*, with its median
block little above a quiet one, is taken at its word. An uneven level holds texture too, and is
held to what cameras leave: noise that is faint, and grows little from level to level.

The constants were fitted to the noise of real cameras, cut from skies and walls and laid on other
scenes. The benchmark page says how.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from wdlib._core.checks import Array
from wdlib.denoising import _loudness
from wdlib.denoising._colour import FILTERS, Colour, blocks, levels, pieces

SIDES = (8, 8, 6, 4)  # of a block, on each level. Coarse ones must be small to miss every edge
QUIET = 0.1  # the quantile of the blocks that counts as quiet
# A quiet block is low by chance, and a camera leaves more noise where it is not quiet. So sigma is
# this multiple of its size, but no more than the second number times the median block's.
OVER_QUIET, OVER_MEDIAN = 2.0, 1.1
MARGIN = 1.45  # on every sigma, when it is used. Less leaves mottle, and more takes texture

# The median block's size over a quiet one's is 1.2 in pure noise. From there to UNEVEN, the trust
# in a level falls from 1 to 0. Below EVEN a level is hardly ever texture, and below NEARLY_EVEN the
# finest one seldom is.
PURE, EVEN, NEARLY_EVEN, UNEVEN = 1.2, 1.3, 1.45, 1.58
# The most that sigma grows to the second level, and to each later one, where they are uneven. An
# even level may still be smooth texture, and past the second it grows by STEEPEST at most.
GROWTH, STEEPEST = (1.55, 1.1, 1.2, 1.2, 1.1), 2.4

# Three signs that even the quiet blocks are texture. Each cuts the reading down by its excess,
# cubed for PATCHY and squared for FAINT. Milder cuts ate gravel and grass.
PATCHY = 1.9  # the finest level is more uneven than this, as noise seldom is
SLOWING = 2.6  # the third level is more than this times the second
DISTRUSTED = (2.3, 3.5)  # over this range of that growth, an even level loses its trust too
FAINT = 0.03  # the second level is above this share of the brightest value
SETTLING = 1.9  # but noise may be louder if it is even, or grows by less than this to the third
DOUBT = 0.3  # with less than this share left, the noise cannot be told from the texture

# The second level over the white level, from which noise is coloured. It is low if that level is
# even, or the highest frequencies are empty. Otherwise texture under white noise would pass.
COLOURED_IF_LIKELY, COLOURED = 2.2, 5
# They are empty if the white level is under this share of the brightest value, as compression
# leaves it, or if the finest level is so many times as large.
EMPTY, FILTERED = 0.006, 1.45

OFFSET = 2  # times the range: a brightest value beyond this is an offset, and says nothing of noise
STATED = 0.5  # the least share, if the user says that noise is coloured. More eats texture
HUE = 0.85  # a hue needs only this share of the margin, since compression has smoothed it


class _Sizes(NamedTuple):
    """The root mean squares of two blocks. Each has a row of three bands for each level."""

    quiet: Array
    median: Array


def _sizes(y: Array, loudness: Array | None, usable: np.ndarray) -> _Sizes:
    found, taps = [], FILTERS.shape[1]
    for j, bands in enumerate(levels(y, loudness)):
        side = SIDES[min(j, len(SIDES) - 1)]
        if not usable.all():
            usable = ndimage.minimum_filter(usable, taps, origin=-(taps // 2))
        inside = usable[tuple(map(slice, bands[0].shape))]
        usable, whole = inside[::2, ::2], blocks(inside, side) == 1
        if whole.sum() < 4:
            break
        found.append(np.quantile([blocks(b**2, side)[whole] for b in bands], [QUIET, 0.5], axis=1))
    return _Sizes(*np.sqrt(np.reshape(found, (-1, 2, 3))).clip(1e-30).swapaxes(0, 1))


def _of_edges(sizes: Array) -> Array:
    """One size a level, from its two bands of edges. Compression empties the third."""
    return np.sqrt(np.mean(sizes[:, :2] ** 2, axis=1))


def _trust(unevenness: Array) -> Array:
    """How far each level is taken at its word, from 0 to 1. None is trusted above a finer one."""
    trust = np.interp(unevenness, [PURE, UNEVEN], [1, 0])
    trust[0] = 1
    trust[1] = trust[1:3].max()  # compression makes the second level uneven, and spares the third
    return np.minimum.accumulate(trust)


def _discounts(quiet: Array, unevenness: Array, brightest: float) -> tuple[float, Array]:
    """The share of the reading that is noise, and the trust in each level, given the signs."""
    growth = quiet[2] / quiet[1] if quiet.size > 2 else SETTLING
    trust = _trust(unevenness) * np.interp(growth, DISTRUSTED, [1, 0])
    share = min(PATCHY / unevenness[0], 1) ** 3 * min(SLOWING / growth, 1)
    share = max([share, *trust[2:3]])
    if unevenness[1] < EVEN or growth <= SETTLING:
        return share, trust
    faint = min(FAINT * brightest / quiet[1], 1) ** 2
    if unevenness[0] < NEARLY_EVEN:  # the finest level is noise, and limits the others
        return share, faint * trust
    return faint * share, trust


def _limited(read: Array, trust: Array) -> list[Array]:
    """Limit the growth of each level, unless it is trusted, and carry the last one on."""
    sigmas = [read[0]]
    for j, growth in enumerate(GROWTH, 1):
        last = sigmas[-1].max()
        if j >= len(read):
            sigmas.append(np.full(3, growth * last))
            continue
        cautious = np.minimum(read[j], growth * last)
        trusted = read[j] if j == 1 else np.minimum(read[j], STEEPEST * last)
        sigmas.append(cautious ** (1 - trust[j]) * trusted ** trust[j])
    return sigmas


def _is_coloured(sizes: _Sizes, white: float, brightest: float, trusting: bool) -> bool:
    quiet = _of_edges(sizes.quiet)
    is_emptied = white < max(EMPTY * brightest, quiet[0] / FILTERED)
    has_room = quiet.size > 2  # in a thumbnail, the few quiet blocks may all be texture
    is_likely = trusting or _unevenness(sizes)[1] < EVEN or (is_emptied and has_room)
    return bool(quiet[1] >= (COLOURED_IF_LIKELY if is_likely else COLOURED) * white)


def _unevenness(sizes: _Sizes) -> Array:
    return _of_edges(sizes.median) / _of_edges(sizes.quiet)


def _evened(y: Array, usable: np.ndarray) -> tuple[_Sizes, Array | None]:
    """The sizes, in units of any loudness that goes with the brightness, and that loudness.

    A loudness that does not make the two finest levels more even has followed the texture.
    """
    sample, inside = pieces(y), pieces(usable)
    sizes = _sizes(sample, None, inside)
    loudness = _loudness.loudness(y, usable, shrink=2).variance
    if loudness is None or len(sizes.quiet) < 2:
        return sizes, None
    evened = _sizes(sample, pieces(loudness), inside)
    before, after = _unevenness(sizes)[:2], _unevenness(evened)[:2]
    helps = np.all(after < before) and after[1] < UNEVEN
    return (evened, loudness) if helps else (sizes, None)


def of_image(
    y: Array, usable: np.ndarray, white: float, trusting: bool
) -> tuple[Colour, Array | None]:
    """Read a grey picture, or the brightness of a coloured one. Return any loudness too."""
    sizes, loudness = _evened(y, usable)
    low, high = float(y.min()), float(y.max())
    brightest = min(max(high, -low), OFFSET * (high - low))
    if loudness is not None:
        white /= float(np.median(pieces(loudness))) ** 0.5  # it was read near the median place
    if len(sizes.quiet) < 2 or white == 0 or not _is_coloured(sizes, white, brightest, trusting):
        return Colour(None), None

    unevenness = _unevenness(sizes)
    share, trust = _discounts(_of_edges(sizes.quiet), unevenness, brightest)
    if trusting:
        share, trust = max(share, STATED), _trust(unevenness)
    if share < DOUBT:
        return Colour(None, doubt=True), None
    read = share * np.minimum(OVER_QUIET * sizes.quiet, OVER_MEDIAN * sizes.median)
    return Colour([np.maximum(row, white / MARGIN) for row in _limited(read, trust)]), loudness


def of_hue(y: Array, usable: np.ndarray, brightness: list[Array]) -> list[Array]:
    """Read a hue, which has little texture. The brightness sets a ceiling."""
    sizes = _sizes(y, None, usable)
    read = np.minimum(OVER_QUIET * sizes.quiet, OVER_MEDIAN * sizes.median)
    most = np.array(brightness)
    depth = min(len(read), len(most))
    return list(HUE * np.vstack([np.minimum(read[:depth], most[:depth]), most[depth:]]))
