import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage.metrics import peak_signal_noise_ratio as psnr

import wdlib as wd
from tools.benchmark import photographs


def save(folder, **pictures):
    for name, picture in pictures.items():
        Image.fromarray(picture).save(folder / f"{name}.png")


WALL = np.full((128, 128, 3), 100, np.uint8)
GRAIN = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=WALL.shape), (1, 1, 0))
TAKEN = (WALL + 20 * GRAIN).round().astype(np.uint8)


def test_the_scores_are_scikit_images(tmp_path, capsys):
    save(tmp_path, wall_real=TAKEN, wall_mean=WALL)
    photographs.main([str(tmp_path)])
    name, taken, auto, white, _ = capsys.readouterr().out.splitlines()[1].split()
    before = psnr(WALL, TAKEN)
    after = psnr(WALL / 1, wd.denoise(TAKEN, channel_axis=-1), data_range=255)
    assert name == "wall" and float(white) < 1 < float(auto)
    assert [float(taken), float(auto)] == pytest.approx([before, after - before], abs=0.006)


@pytest.mark.parametrize(
    ("pictures", "message"),
    [
        ({}, "holds no pairs"),
        ({"wall_real": TAKEN}, "has no wall_mean.png"),
        ({"wall_real": TAKEN, "wall_mean": WALL[1:]}, "of the same size"),
    ],
)
def test_a_bad_folder_is_named(tmp_path, capsys, pictures, message):
    save(tmp_path, **pictures)
    with pytest.raises(SystemExit):
        photographs.main([str(tmp_path)])
    assert message in capsys.readouterr().err
