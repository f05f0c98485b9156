"""Wavelet thresholding: denoising, and the estimation of weighted densities g = w(F) f.

**The teaching core.** The first six modules are the paper's whole method. Read them in order::

    wavelets               the basis, and the steps between its levels
    thresholding           which coefficients to keep, singly or in blocks
    estimators.block       the paper's estimator of f
    components             laws of the number N of components
    weights                the weight w of a maximum, a minimum or pile-up
    distribution           from an estimate of f to one of g

Three more are set against it in the replication::

    estimators.kernel      its rival, with estimators.bandwidth
    estimators.sliding     its repair, by averaging over the grid's positions
    estimators.line        a rule for the whole line, whose proof covers its defaults

**The applications** bring the method to real data. The first two give their own reading order::

    estimators.adaptive    density: rounded, heaped and censored samples
    denoising              denoise: signals and images
    intervals, bumps       how sure: bands, intervals for quantiles, and modes
    tails                  beyond the largest observation
    reading, models        files, and weights written as text
    commands, cli          the command line

**The book's equipment**::

    study                  test densities, risks and the rate experiments
    paper                  the paper's figures and table
    plotting, notebook     the style of the figures, and sliders
    exercises              the checks of the readers' answers

A name that starts with an underscore is private. ``_core`` holds what several packages share.
"""

from wdlib import thresholding, wavelets
from wdlib.bumps import modes
from wdlib.components import Fixed, Geometric, Law, PositivePoisson, ShiftedPoisson, Tabulated
from wdlib.denoising import NoiseProfile, denoise, noise_level, noise_profile
from wdlib.distribution import Distribution, Estimate, plug_in
from wdlib.estimators.adaptive import AdaptiveDensity, density, density_from_counts
from wdlib.estimators.bandwidth import lscv, rule_of_thumb
from wdlib.estimators.block import BlockDensity, block_density
from wdlib.estimators.kernel import KernelDensity, kernel_density
from wdlib.estimators.line import LineDensity, line_density
from wdlib.estimators.sliding import SlidingBlockDensity, sliding_block_density
from wdlib.intervals import CdfBand, cdf_band, quantile_interval
from wdlib.reading import read_sample
from wdlib.tails import ParetoTail, pareto_tail
from wdlib.weights import Weight, maximum, minimum, order_statistic, pile_up

__version__ = "1.1.1"

__all__ = [
    "AdaptiveDensity",
    "BlockDensity",
    "CdfBand",
    "Distribution",
    "Estimate",
    "Fixed",
    "Geometric",
    "KernelDensity",
    "Law",
    "LineDensity",
    "NoiseProfile",
    "ParetoTail",
    "PositivePoisson",
    "ShiftedPoisson",
    "SlidingBlockDensity",
    "Tabulated",
    "Weight",
    "block_density",
    "cdf_band",
    "denoise",
    "density",
    "density_from_counts",
    "kernel_density",
    "line_density",
    "lscv",
    "maximum",
    "minimum",
    "modes",
    "noise_level",
    "noise_profile",
    "order_statistic",
    "pareto_tail",
    "pile_up",
    "plug_in",
    "quantile_interval",
    "read_sample",
    "rule_of_thumb",
    "sliding_block_density",
    "thresholding",
    "wavelets",
]
