"""Simulated instruments: the noise of recorders, and a camera. The tests use them too."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage, signal

from wdlib._core.checks import Array

Recorder = Callable[[Array, np.random.Generator], Array]  # from the truth to its record


def _added(colour: Callable[[Array], Array]) -> Recorder:
    """Return a recorder that adds noise of variance 1, made from white noise by ``colour``."""

    def record(truth: Array, rng: np.random.Generator) -> Array:
        noise = colour(rng.normal(size=truth.size + 200))[200 : truth.size + 200]
        return truth + noise / noise.std()

    return record


def _filtered(cutoff: float) -> Recorder:
    return _added(lambda e: signal.lfilter(*signal.butter(4, cutoff), e))


def _autoregressive(correlation: float) -> Recorder:
    return _added(lambda e: signal.lfilter([1], [1, -correlation], e))


def _shot(truth: Array, rng: np.random.Generator) -> Array:
    """Noise whose variance grows in proportion to the height of the signal."""
    height = truth - truth.min() + 0.02 * np.ptp(truth)
    return rng.normal(truth, np.sqrt(height / height.mean()))


RECORDERS: dict[str, Recorder] = {
    "white": _added(lambda e: e),
    "low-passed at 1/2": _filtered(0.5),
    "low-passed at 1/5": _filtered(0.2),
    "held for 3": _added(lambda e: np.repeat(e, 3)),
    "held for 8": _added(lambda e: np.repeat(e, 8)),
    "resampled by 4": _added(lambda e: signal.resample_poly(e, 4, 1)),
    "AR(1), 0.5": _autoregressive(0.5),
    "AR(1), 0.8": _autoregressive(0.8),
    "AR(1), 0.9": _autoregressive(0.9),
    "rounded": lambda truth, rng: 2.5 * np.round(rng.normal(truth / 2.5, 0.3)),
    "growing fivefold": _added(lambda e: e * np.linspace(1, 5, e.size)),
    "loud for a fifth": _added(lambda e: e * (1 + 3 * (np.arange(e.size) * 5 // e.size == 3))),
    "shot": _shot,
}


def bell(t: Array, centre: float, width: float) -> Array:
    return np.exp(-0.5 * ((t - centre) / width) ** 2)


def shapes(n: int) -> dict[str, Array]:
    """Return smooth signals, spectral lines and pulses, each with a standard deviation of 5."""
    t = np.arange(n) / n
    lines = [(0.2, 0.004, 1), (0.23, 0.003, 0.5), (0.5, 0.01, 0.7), (0.8, 0.005, 0.3)]
    made = {
        "smooth": np.sin(9 * t) + 2 * t**2 + bell(t, 0.6, 0.05),
        "piecewise smooth": np.sin(12 * t) + (t > 0.3) - 1.5 * (t > 0.72),
        "lines": sum(height / (1 + ((t - at) / width) ** 2) for at, width, height in lines),
        "pulses": sum(bell(t, at, 0.004) for at in (0.1, 0.33, 0.41, 0.7, 0.88)),
    }
    return {name: 5 * f / np.std(f) for name, f in made.items()}


def heartbeat(n: int, rng: np.random.Generator) -> Array:
    """Return beats of height 100, about 288 samples apart."""
    t = np.arange(float(n))
    waves = [(0, 3.5, 100), (9, 3, -25), (-60, 9, 12), (90, 16, 25)]
    beats = np.cumsum(rng.normal(288, 15, n // 250)) - 150
    return np.sum([h * bell(t, at + lag, width) for at in beats for lag, width, h in waves], axis=0)


def compressed(picture: Array, quality: int) -> Array:
    """Return a picture after it has been saved as a JPEG file."""
    file = io.BytesIO()
    stored = picture.clip(0, 255).round().astype(np.uint8)
    Image.fromarray(stored).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file), float)


class Camera(NamedTuple):
    """A camera that makes a JPEG file: shot and read noise, a colour mosaic, gamma, compression."""

    full: float = 600  # the electrons that make a white pixel; fewer give more shot noise
    read: float = 2  # the noise of reading a pixel, in electrons
    smoothing: float = 0.6  # the width, in pixels, of the camera's own blur of brightness
    hue_smoothing: float = 2.5  # and of hue
    quality: int = 95

    def shoot(self, scene: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the picture without noise or compression, and as taken. All are RGB, 0 to 255."""
        colour = np.add.outer(np.arange(scene.shape[0]) % 2, np.arange(scene.shape[1]) % 2)
        mosaic = colour[..., None] == np.arange(3)  # Bayer's: red, two greens, blue
        electrons = self.full * (scene / 255) ** 2.2
        counted = rng.normal(rng.poisson(electrons), self.read)
        taken = compressed(self._develop(counted, mosaic), self.quality)
        return self._develop(electrons, mosaic), taken

    def _develop(self, electrons: Array, mosaic: Array) -> Array:
        def blur(x: Array, width: float) -> Array:
            return ndimage.gaussian_filter(x, (width, width, 0))

        # Hue is interpolated between the pixels of each colour, and each pixel gives brightness.
        colours = blur(electrons * mosaic, self.hue_smoothing)
        colours /= blur(1.0 * mosaic, self.hue_smoothing)
        detail = np.sum((electrons - colours) * mosaic, axis=2, keepdims=True)
        light = (colours + blur(detail, self.smoothing)) / self.full
        grey = light.mean(axis=2, keepdims=True)
        return 255 * np.clip(grey + 1.5 * (light - grey), 0, 1) ** (1 / 2.2)
