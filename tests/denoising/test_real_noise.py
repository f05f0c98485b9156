"""The default finds noise that is not white, and leaves alone what is not noise."""

from unittest.mock import patch

import numpy as np
import pytest
import pywt
from scipy import signal, stats

import wdlib as wd
from tests.denoising.scores import score
from tools.benchmark.denoising_instruments import RECORDERS, bell, heartbeat, shapes
from wdlib.denoising._channels import _mixes
from wdlib.study import signals

N = 4096
NOISE = np.random.default_rng(0).normal(size=6000)
SHAPES = shapes(N)


def recorded(recorder, truth, seed=0):
    return RECORDERS[recorder](truth, np.random.default_rng(seed))


def test_recorded_noise_goes_where_the_white_rule_leaves_it():
    pairs = [(recorded(name, f), f) for name in list(RECORDERS)[1:] for f in SHAPES.values()]
    scores = [score(*pair) for pair in pairs]
    assert stats.gmean(scores) < 0.075 and max(scores) < 0.5
    assert stats.gmean([score(*pair, noise="white") for pair in pairs]) > 0.3


def test_white_noise_costs_little_more_than_when_it_is_stated():
    rng = np.random.default_rng(0)
    truths = [signals.signal(name, snr=snr) for name, snr in signals.published().index] * 3
    pairs = [(rng.normal(f), f) for f in truths]
    assert stats.gmean([score(*pair) / score(*pair, noise="white") for pair in pairs]) < 1.02


@pytest.mark.parametrize("a", [0.5, 0.8])
def test_the_profile_is_the_closed_form(a):
    y = signal.lfilter([1], [1, -a], np.random.default_rng(0).normal(size=2**16))
    found = wd.noise_profile(y)
    for j, level in enumerate(found.levels[:4], 1):
        psi = pywt.upcoef("d", [1.0], "sym4", level=j)
        lags = np.abs(np.subtract.outer(*[np.arange(psi.size)] * 2))
        assert level == pytest.approx(np.sqrt(psi @ a**lags @ psi / (1 - a**2)), rel=0.05)
    assert found.sigma == pytest.approx(y.std(), rel=0.05)
    assert str(found).startswith("coloured noise") and "by level" in str(found)


@pytest.mark.parametrize(
    ("recorder", "kind", "varies"),
    [
        ("white", "white", ""),
        ("held for 3", "coloured", ""),
        ("rounded", "rounded", ""),
        ("loud for a fifth", "white", "along the record"),
        ("shot", "white", "with the brightness"),
    ],
)
def test_the_profile_names_the_noise(recorder, kind, varies):
    y = recorded(recorder, 5 * np.sin(np.arange(N) / 40))
    first, second = wd.noise_profile(np.c_[y, 0 * y])
    assert (first.kind, first.varies, first.doubtful) == (kind, varies, False)
    assert str(second) == "no noise"


@pytest.mark.parametrize("noise", ["auto", "coloured"])
@pytest.mark.parametrize(
    "y",
    [
        np.r_[np.zeros(100_000), NOISE],
        np.r_[NOISE[:2000], np.linspace(-0.2, 0.2, 2400), NOISE[2000:3600]],
        np.round(0.3 * NOISE),
        np.random.default_rng(0).poisson(0.05, (200, 200)) - 0.05,
    ],
    ids=["silence", "a filled gap", "rounded", "sparse counts"],
)
def test_what_holds_no_noise_does_not_hide_the_rest(y, noise):
    assert score(y, noise=noise) < 0.05


@pytest.mark.parametrize("noise", ["auto", "coloured"])
@pytest.mark.parametrize("recorder", ["white", "low-passed at 1/5", "resampled by 4", "AR(1), 0.8"])
def test_a_heartbeat_and_a_tone_are_not_eaten(recorder, noise):
    for truth in (heartbeat(N, np.random.default_rng(0)), 7 * np.sin(np.arange(N) / 2.2)):
        assert score(recorded(recorder, truth), truth, noise=noise) < 1


def test_a_random_walk_raises_a_doubt_whose_advice_works():
    walk, truth = NOISE.cumsum(), 300 * np.sin(np.arange(6000) / 3000)
    with pytest.warns(UserWarning, match="noise='coloured' if it is noise, or noise='white'"):
        kept = wd.denoise(walk + truth)
    np.testing.assert_array_equal(kept, wd.denoise(walk + truth, noise="white"))
    assert wd.noise_profile(walk).doubtful
    smoothed = wd.denoise(walk + truth, noise="coloured")
    assert np.diff(smoothed - truth).std() < 0.2 * np.diff(walk).std()


@pytest.mark.filterwarnings("ignore:y varies at random")
def test_the_slow_waves_of_a_real_heartbeat_are_not_read_as_noise():
    ecg = pywt.data.ecg()[:1000]
    shocks = np.random.default_rng(1).normal(size=(12, 1000))
    noise = 15 * np.sqrt(0.51) * signal.lfilter([1], [1, -0.7], shocks)
    assert np.mean([score(ecg + each, ecg, noise="coloured") for each in noise]) < 0.45


def test_long_random_walks_seldom_pass_for_noise():
    walks = np.random.default_rng(1).normal(size=(40, 8192)).cumsum(axis=1)
    assert sum(wd.noise_profile(walk).kind == "coloured" for walk in walks) <= 1


def coloured(b, a):
    noise = signal.lfilter(b, a, NOISE)
    return noise / noise.std()


T, FILTERED = np.arange(6000), coloured(*signal.butter(4, 0.3))
SMOOTH, _, LINES, PULSES = shapes(6000).values()
HARDER = {
    "filtered, and louder later": (SMOOTH, SMOOTH + FILTERED * np.where(T > 3000, 2, 0.3), 0.06),
    "filtered, after a bare curve": (SMOOTH, SMOOTH + FILTERED * (T > 3500), 0.06),
    "filtered, after dither": (LINES, LINES + np.where(T < 3600, NOISE / 300, FILTERED), 0.06),
    "filtered at a tenth": (PULSES, PULSES + coloured(*signal.butter(4, 0.1)), 0.3),
    "correlated and rounded": (SMOOTH, np.round(SMOOTH + 0.6 * coloured([1], [1, -0.8])), 0.1),
    "held for 20": (SMOOTH, SMOOTH + NOISE[:300].repeat(20), 0.25),
    "blue": (LINES, LINES + coloured([1], [1, 0.6]), 0.03),
}


@pytest.mark.parametrize("name", HARDER)
def test_faults_that_come_together(name):
    truth, y, most = HARDER[name]
    assert score(y, truth) < most < score(y, truth, noise="white") / 2


@pytest.mark.parametrize("noise", ["auto", "white"])
def test_rare_counts_do_not_hide_the_noise_on_a_hill(noise):
    rate = 0.05 + 2.5 * bell(np.arange(1000), 700, 70)
    counts = np.random.default_rng(0).poisson(rate, (12, 1000))
    assert np.mean([score(y, rate, noise=noise) for y in counts]) < 0.05


@pytest.mark.parametrize("recorder", ["low-passed at 1/5", "held for 8", "resampled by 4"])
@pytest.mark.parametrize("n", [256, 512])
def test_a_short_record_is_denoised_or_gets_a_warning(recorder, n):
    for truth in list(shapes(n).values())[:2]:
        for seed in range(5):
            y = recorded(recorder, truth, seed)
            assert wd.noise_profile(y).doubtful or score(y, truth) < 0.8


@pytest.mark.filterwarnings("ignore:y varies at random")
def test_a_cluster_of_jumps_is_no_burst_of_noise():
    truth = demo("Blocks", 256, 30)
    assert max(score(recorded("white", truth, seed), truth) for seed in range(5)) < 0.5


def test_beats_that_show_through_a_filter_are_not_louder_noise():
    truth = heartbeat(1500, np.random.default_rng(0))
    assert max(score(recorded("resampled by 4", truth, seed), truth) for seed in range(10)) < 1


ASCENT, AERO = pywt.data.ascent(), pywt.data.aero()


def fractional(hurst):
    """A random signal whose power falls as frequency^-(2 hurst + 1)."""
    return np.fft.irfft(np.fft.rfft(NOISE) * np.r_[0, T[1:3001] ** -(hurst + 0.5)])[:4096]


@pytest.mark.parametrize(
    "rough",
    [
        fractional(0.2),
        fractional(0.4),
        pywt.data.ascent()[300:340:10],
        pywt.data.aero()[100:180:10],
    ],
    ids=["very rough", "rough", "rows of a staircase", "rows of an aerial view"],
)
def test_a_rough_signal_is_kept_with_a_warning(rough):
    y = recorded("white", 30 * rough.ravel().astype(float) / rough.std())
    with pytest.warns(UserWarning, match="may be a rough signal"):
        kept = wd.denoise(y)
    np.testing.assert_array_equal(kept, wd.denoise(y, noise="white"))


def test_a_stated_sigma_and_the_classic_rules_mean_white_noise():
    y = recorded("held for 3", SHAPES["smooth"])
    for options in ({"sigma": 0.5}, {"method": "blockjs"}):
        white = wd.denoise(y, noise="white", **options)
        np.testing.assert_array_equal(wd.denoise(y, **options), white)


def demo(name, n, snr):
    f = pywt.data.demo_signal(name, n)[:n].real
    return snr * f / f.std()


BEATS = heartbeat(N, np.random.default_rng(0))
TONE = 7 * np.sin(np.arange(N) / 2.2)


@pytest.mark.filterwarnings("ignore:y varies at random")
@pytest.mark.parametrize(
    ("module", "off", "recorder", "truth", "factor"),
    [
        ("_signal_colour", {"SURGE": 99, "MOST_BURSTS": 9}, "AR(1), 0.8", BEATS, 10),
        ("_signal_levels", {"HELD": (1,)}, "held for 8", SHAPES["smooth"], 5),
        ("_tones", {"NEIGHBOURS": 1}, "AR(1), 0.5", TONE, 2),
        ("_signal_colour", {"MARGIN": 0.8}, "AR(1), 0.8", SHAPES["smooth"], 1.3),
        ("_signal_colour", {"ENOUGH": 0}, "white", demo("Bumps", 256, 3), 3),
        ("_loudness", {"SIGNIFICANT": np.inf}, "loud for a fifth", SHAPES["smooth"], 10),
        ("_tones", {"PIECE": 10**6}, "white", demo("TwoChirp", 2048, 30), 10),
        ("_loudness", {"OTHER_COLOUR": np.inf}, "white", pywt.data.camera() / 5, 1.1),
        ("_loudness", {"LEAST_LOUD": 0}, "white", demo("HypChirps", 512, 30), 10),
        ("_measuring", {"AGREE": np.inf}, "white", demo("HypChirps", 2048, 30), 10),
        ("_white", {"EQUAL": 1}, "rounded", 0.1 * SHAPES["pulses"], 3),
        ("_sliding", {"DECISIVENESS": 0}, "white", 3 * signals.signal("Blocks", N, 3), 1.3),
    ],
    ids=lambda value: "/".join(value) if isinstance(value, dict) else "",
)
def test_a_signal_is_denoised_worse_without(module, off, recorder, truth, factor):
    copies = [recorded(recorder, truth.ravel(), k).reshape(truth.shape) for k in range(8)]
    whole = sum(score(y, truth) for y in copies)
    with patch.multiple(f"wdlib.denoising.{module}", **off):
        assert sum(score(y, truth) for y in copies) > factor * whole


@pytest.mark.parametrize(("gain", "offset"), [(1, 100), (6, 0), (0.25, 0)])
def test_counts_through_a_gain_or_on_an_offset_get_a_warning_and_keep_their_peak(gain, offset):
    rate = 20 + 60 * bell(np.arange(1024), 500, 2)
    y = np.round(gain * np.random.default_rng(0).poisson(rate)) + offset
    with pytest.warns(UserWarning, match="times the mean"):
        found = (wd.denoise(y, noise="poisson") - offset) / gain
    assert found[500] == pytest.approx(80, abs=15) and found[:400].std() < 1


def test_mixing_keeps_a_peak_that_one_channel_has():
    t = np.arange(300)
    truth = np.tile(20 * bell(t, 80, 10), (60, 1))
    truth[30] += 8 * bell(t, 200, 2)
    y = np.random.default_rng(0).normal(truth)
    together, apart = wd.denoise(y, channel_axis=0), np.array(list(map(wd.denoise, y)))
    assert together[30, 200] == pytest.approx(apart[30, 200], abs=1)
    assert np.mean((together - truth) ** 2) < 0.6 * np.mean((apart - truth) ** 2)


def test_no_mix_is_taken_by_chance():
    truth = np.tile(20 * bell(np.arange(300), 80, 10), (60, 1))
    truth[30] += 8 * bell(np.arange(300), 200, 2)
    for seed in range(30):
        channels = list(np.random.default_rng(seed).normal(truth))
        assert len(_mixes(channels, wd.noise_level(channels, channel_axis=0))) == 1


def test_two_equal_channels_with_their_true_sigma():
    assert score(np.c_[NOISE, NOISE], sigma=1, channel_axis=1) < 0.01
