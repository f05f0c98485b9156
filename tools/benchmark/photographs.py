"""Score wd.denoise on real photographs, each beside the mean of many shots of the same scene.

The folder holds pairs such as desk_real.JPG and desk_mean.JPG, as in the PolyU set of Xu, Li,
Liang, Zhang and Zhang. Such pictures are not ours to ship, so nothing is stored.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from tools.benchmark.denoising_real import gains


def pairs(folder: Path) -> dict[str, tuple[Path, Path]]:
    """The noisy picture and the mean one, by the name that they share."""
    found = {}
    for noisy in sorted(folder.glob("*_real.*")):
        name = noisy.stem.removesuffix("_real")
        mean = noisy.with_stem(f"{name}_mean")
        if not mean.exists():
            raise ValueError(f"{noisy.name} has no {mean.name} beside it")
        found[name] = noisy, mean
    if not found:
        raise ValueError(f"{folder} holds no pairs such as desk_real.png and desk_mean.png")
    return found


def scores(noisy: Path, mean: Path) -> dict[str, float]:
    """The PSNR as taken, the gain of each setting in decibels, and whether the default warned."""
    y, truth = (np.asarray(Image.open(path).convert("RGB"), float) for path in (noisy, mean))
    if y.shape != truth.shape or np.array_equal(y, truth):
        raise ValueError(f"{noisy.name} must be a noisy copy of {mean.name}, of the same size")
    return gains(y, truth)


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m tools.benchmark.photographs", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args(words).folder
    try:
        rows = pd.DataFrame({name: scores(*pair) for name, pair in pairs(folder).items()}).T
    except (ValueError, OSError) as error:
        parser.error(str(error))
    rows = rows[["noisy", "auto", "white", "warned"]].astype(float)
    rows = rows.rename(columns={"noisy": "as taken"})
    summary = rows.agg(["mean", "sem", "min"]).set_axis(["mean", "standard error", "least"])
    print(pd.concat([rows, summary]).to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    main()
