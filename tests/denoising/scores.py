import numpy as np

import wdlib as wd


def score(y, truth=0, **options):
    """The result's squared error over the input's."""
    return np.mean((wd.denoise(y, **options) - truth) ** 2) / np.mean((y - truth) ** 2)
