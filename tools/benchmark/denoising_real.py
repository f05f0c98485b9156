"""wd.denoise on the noise of simulated instruments, beside the rule for white noise."""

import warnings

import numpy as np
from PIL import Image
from scipy import stats
from skimage import data

import wdlib as wd
from tools.benchmark.cases import Rows
from tools.benchmark.denoising_instruments import RECORDERS, Camera, heartbeat, shapes
from wdlib._core.checks import Array

SAMPLES = 5
#: Pictures, and how much each is enlarged. A crop of a large photograph is as smooth as that.
SCENES = {"astronaut": 3, "coffee": 4, "chelsea": 4, "rocket": 2.5, "retina": 1.5}
SCENES |= {"hubble_deep_field": 3, "stereo_motorcycle": 3, "cell": 2, "brick": 1.5, "grass": 1}
CAMERAS = {"bright": Camera(3000), "dim": Camera(), "dark": Camera(150, smoothing=1, quality=90)}
SIDE = 384


def _score(y: Array, truth: Array, noise: str) -> tuple[float, bool]:
    """The result's squared error over the input's, and whether there was a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = wd.denoise(y, noise=noise, channel_axis=-1 if y.ndim == 3 else None)
    return float(np.mean((fit - truth) ** 2) / np.mean((y - truth) ** 2)), bool(caught)


def recorders() -> Rows:
    """Geometric means over the samples, and the worst, for each kind of noise and signal."""
    rng = np.random.default_rng(24)
    for n in (1500, 6000):
        truths = shapes(n) | {"heartbeat": heartbeat(n, rng), "tone": 7 * np.sin(np.arange(n) / 2)}
        for noise, record in RECORDERS.items():
            for signal, truth in truths.items():
                copies = [record(truth, rng) for _ in range(SAMPLES)]
                auto, warned = zip(*(_score(y, truth, "auto") for y in copies), strict=True)
                row = {"n": n, "noise": noise, "signal": signal, "samples": SAMPLES}
                row |= {"auto": stats.gmean(auto), "worst": max(auto), "warned": sum(warned)}
                yield row | {"white": stats.gmean([_score(y, truth, "white")[0] for y in copies])}


def _scene(name: str) -> Array:
    """The middle of a picture, enlarged, in colour, and kept off black and white."""
    picture = getattr(data, name)()
    picture = picture[0] if isinstance(picture, tuple) else picture
    side = int(SIDE / SCENES[name])
    top, left = ((n - side) // 2 for n in picture.shape[:2])
    middle = Image.fromarray(picture[top : top + side, left : left + side]).convert("RGB")
    tint = [1, 0.9, 0.7] if picture.ndim == 2 else 1
    return 20 + 0.85 * np.asarray(middle.resize((SIDE, SIDE), Image.Resampling.LANCZOS)) * tint


def gains(y: Array, truth: Array) -> dict[str, float]:
    """Whether the default warned, the PSNR as taken, and each setting's gain, in decibels."""
    (auto, warned), (white, _) = _score(y, truth, "auto"), _score(y, truth, "white")
    noisy = 10 * np.log10(255**2 / np.mean((y - truth) ** 2))
    gained = {"auto": -10 * np.log10(auto), "white": -10 * np.log10(white)}
    return {"warned": warned, "noisy": noisy} | gained


def cameras() -> Rows:
    """The gains on each scene, in each light."""
    rng = np.random.default_rng(25)
    for scene in SCENES:
        for light, camera in CAMERAS.items():
            truth, y = camera.shoot(_scene(scene), rng)
            yield {"scene": scene, "light": light} | gains(y, truth)
