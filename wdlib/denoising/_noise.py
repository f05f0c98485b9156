"""A model of the noise in one signal or image, which gives variances for any transform."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wdlib._core.checks import Array, Values
from wdlib.denoising import _colour
from wdlib.denoising._undecimated import Levels

Variances = list[list[Values]]  # for each band of each level, a number or an array
Analyse = Callable[..., Iterable[list[Array]]]  # from an array, and a power, to its levels

PROBE = {1: 2**12, 2: 160}  # the side of imitated noise. More would hardly change a variance
TINY = 1e-6  # the least variance of a band, so that none is divided by 0


@dataclass(frozen=True, eq=False)
class Noise:
    """``sigma`` is the standard deviation at a point. The rest are in that unit.

    ``colour`` has the sigma of each band of each level, and ``loudness`` the variance at each
    point. Either is None if it is 1 throughout. ``varies`` says in words what the loudness goes
    with, ``rounded`` that the noise is finer than the data's step, and ``doubt`` that slower
    noise may have been left as signal. The rule takes sigma to be ``margin`` times larger.
    """

    sigma: float
    colour: list[Array] | None = None
    loudness: Array | None = None
    varies: str = ""
    rounded: bool = False
    doubt: bool = False
    margin: float = 1.0
    _probes: dict[tuple[int, ...], tuple[Array, Array]] = field(default_factory=dict)
    _gains: dict[Any, list[list[float]]] = field(default_factory=dict)

    def gains(self, name: str, transform: Callable[..., Analyse], shape: tuple[int, ...]) -> Any:
        """The variance of each band of ``transform(shape)``, for levels as far as they differ.

        Another wavelet mixes the levels that were measured. So noise of this colour is imitated,
        and passed through it beside the white noise from which it was made.
        """
        if self.colour is None:
            return []
        shape = tuple(min(n, PROBE[len(shape)]) for n in shape)
        if (name, shape) not in self._gains:
            if shape not in self._probes:
                self._probes[shape] = _colour.imitation(self.colour, shape)
            white, coloured = map(transform(shape), self._probes[shape])
            self._gains[name, shape] = [
                [
                    max(float(np.vdot(b, b) / np.vdot(a, a)), TINY)
                    for a, b in zip(*pair, strict=True)
                ]
                for pair, _ in zip(zip(white, coloured, strict=True), self.colour, strict=False)
            ]
        return self._gains[name, shape]

    def variances(
        self, details: Levels, gains: Any, local: Iterable[list[Array]] | None
    ) -> Variances:
        """The variance of each coefficient. ``local`` is the loudness under each wavelet."""
        coarse = 1.0 if self.colour is None else float(self.colour[-1].mean() ** 2)
        rows = [
            gains[j] if j < len(gains) else [coarse] * len(level) for j, level in enumerate(details)
        ]
        if local is None:
            return rows
        found = list(local)
        for row, level in zip(rows, found, strict=True):
            for gain, band in zip(row, level, strict=True):
                band += TINY
                band *= gain
        return found
