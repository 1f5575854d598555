"""The graph Fourier filter's intervals, and the tests of modes, runs and modularity.

Real noise is the continuous ``visual_attention`` recording, cut without regard to its
events. The planted response is that recording's average.
"""

import warnings
from dataclasses import dataclass
from functools import cache, partial

import mne
import numpy as np
from _shared import DATA, read_attention
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist

import mne_graphmine as gm

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome

EARLY, LATE = (0.05, 0.25), (0.25, 0.6)  # in seconds
N_BASELINE = 26  # samples, 0.2 s


@cache
def attention_average():
    return read_attention().average()


@cache
def planted_response(window):
    return attention_average().copy().crop(*window).data


@cache
def real_noise(window, overlap):
    """Return baseline-corrected (piece, channel, time) noise for a window."""
    raw = mne.io.read_raw(
        DATA / "visual_attention" / "eeglab_data.set", verbose="error"
    )
    recording = raw.drop_channels(["EOG1", "EOG2"]).get_data()
    n_times = planted_response(window).shape[1]
    length = N_BASELINE + round(window[0] * raw.info["sfreq"]) + n_times
    step = 16 if overlap else length
    pieces = sliding_window_view(recording, length, axis=1)[:, ::step].swapaxes(0, 1)
    baselines = pieces[..., :N_BASELINE].mean(axis=-1, keepdims=True)
    # A few stretches of the recording occur in it twice.
    _, originals = np.unique(pieces[:, :, -1], axis=0, return_index=True)
    return (pieces[..., -n_times:] - baselines)[np.sort(originals)]


def as_epochs(trials):
    return mne.EpochsArray(trials, attention_average().info, verbose="error")


@dataclass(frozen=True)
class Population:
    """Trials whose response and noise covariance are known exactly."""

    window: tuple[float, float]
    n_trials: int
    scale: float = 1.0  # of the response
    sensor_noise: float = 0.0  # the SD of added white noise, in volts
    noisy_share: float = 0.0  # of trials whose real noise is tripled

    @property
    def response(self):
        return self.scale * planted_response(self.window)

    def draw(self, n_trials, rng):
        pieces = real_noise(self.window, overlap=True)
        # A random sign makes the noise's mean exactly 0.
        factors = rng.choice([-1.0, 1.0], n_trials)
        factors[rng.random(n_trials) < self.noisy_share] *= 3
        noise = factors[:, None, None] * rng.choice(pieces, n_trials, replace=False)
        if self.sensor_noise:
            noise += self.sensor_noise * rng.standard_normal(noise.shape)
        return self.response + noise


@cache
def noise_covariance(population):
    pieces = real_noise(population.window, overlap=True)
    real = np.tensordot(pieces, pieces, axes=([0, 2], [0, 2])) / pieces[:, 0].size
    inflation = 1 + (3**2 - 1) * population.noisy_share
    return inflation * real + population.sensor_noise**2 * np.eye(len(real))


def squared_error(population, average, n_unseen):
    """Return an average's expected squared error against that of unseen trials."""
    to_truth = ((average - population.response) ** 2).mean(axis=-1).sum()
    return to_truth + np.trace(noise_covariance(population)) / n_unseen


@cache
def error_ratio_of_halves(population):
    """Return the error ratio of filters fitted on half as many trials, from 500."""
    rng = np.random.default_rng(0)
    n_half = population.n_trials // 2
    modes = gm.GraphFourierFeatures().fit(as_epochs(population.draw(2, rng))).modes_
    filtered_error = 0.0
    plain_error = 0.0
    for _ in range(500):
        trials = population.draw(n_half, rng)
        kept = modes[:, gm.stats.signal_to_noise(modes.T @ trials) > 1]
        average = trials.mean(axis=0)
        filtered_error += squared_error(population, kept @ kept.T @ average, n_half)
        plain_error += squared_error(population, average, n_half)
    return filtered_error / plain_error


def covers(interval, truth):
    return interval[0] - 1e-9 <= truth <= interval[1] + 1e-9


def fit_filter(population, rng):
    epochs = as_epochs(population.draw(population.n_trials, rng))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No mode has an SNR")
        return gm.GraphFourierFilter(rng=rng).fit(epochs, verbose="error")


def filter_intervals(population, rng):
    """Compare the intervals with what the fitted filter truly does to new trials."""
    fitted = fit_filter(population, rng)
    # An interval that is not given is neither a hit nor a miss.
    if not np.isnan(fitted.held_out_gain_):
        response = population.response
        covariance = noise_covariance(population)
        signal = np.sum((fitted.matrix_ @ response) ** 2) / np.sum(response**2)
        noise = np.trace(fitted.matrix_ @ covariance) / np.trace(covariance)
        held = covers(fitted.held_out_gain_interval_, signal / noise - 1)
        yield Outcome("SNR gain", COVERAGE, held)
        held = covers(fitted.held_out_signal_interval_, signal)
        yield Outcome("response power passed", COVERAGE, held)
    if not np.isnan(fitted.held_out_error_ratio_):
        interval = fitted.held_out_error_ratio_interval_
        average = fitted.average_
        filtered = squared_error(
            population, fitted.matrix_ @ average, population.n_trials
        )
        plain = squared_error(population, average, population.n_trials)
        yield Outcome(
            "squared-error ratio", COVERAGE, covers(interval, filtered / plain)
        )
        held = covers(interval, error_ratio_of_halves(population))
        yield Outcome("squared-error ratio of halves", COVERAGE, held)
    if population.sensor_noise:
        helps = fitted.gain_verdict_ == "rises" and fitted.error_verdict_ == "falls"
        yield Outcome("SNR rises and squared error falls", DETECTION, helps)


def filter_without_response(rng):
    fitted = fit_filter(Population(EARLY, 40, scale=0), rng)
    yield Outcome("SNR rises", FALSE_ALARM, fitted.gain_verdict_ == "rises")


def two_conditions(counts, rng, *, scale=0.0, spread=1.0):
    """Draw noise without overlap; the first condition gets the response and spread."""
    noise = rng.choice(real_noise(LATE, overlap=False), sum(counts), replace=False)
    first, second = np.split(noise, [counts[0]])
    return spread * first + scale * planted_response(LATE), second


def separable_modes(counts, kind, rng, **difference):
    first, second = two_conditions(counts, rng, **difference)
    ranking = gm.rank_graph_modes(
        as_epochs(first), as_epochs(second), rng=rng, verbose="error"
    )
    yield Outcome("any mode separable", kind, ranking.separable.any())


@cache
def dense_cap():
    montage = mne.channels.make_standard_montage("biosemi128")
    return mne.create_info(montage.ch_names, 128.0, "eeg").set_montage(montage)


def many_modes(rng):
    noise = 1e-5 * rng.standard_normal((60, 128, 4))
    first = mne.EpochsArray(noise[:20], dense_cap(), verbose="error")
    second = mne.EpochsArray(noise[20:], dense_cap(), verbose="error")
    ranking = gm.rank_graph_modes(first, second, rng=rng, verbose="error")
    yield Outcome("any mode separable", FALSE_ALARM, ranking.separable.any())
    published = (ranking.scores > 3).any()
    yield Outcome("any score above 3 (published)", FALSE_ALARM, published)


def runs_test(counts, kind, rng, **difference):
    pz = attention_average().ch_names.index("Pz")
    first, second = two_conditions(counts, rng, **difference)
    for name, n_permutations in (("normal p", None), ("permutation p", 999)):
        test = gm.graph.wald_wolfowitz(
            first[:, pz], second[:, pz], n_permutations=n_permutations, rng=rng
        )
        yield Outcome(name, kind, test.pvalue <= 0.05)


@cache
def sensor_distances():
    positions = [channel["loc"][:3] for channel in attention_average().info["chs"]]
    return cdist(positions, positions)


def is_modular(weights, rng, distances=None):
    test = gm.graph.modularity_test(weights, distances=distances, n_random=39, rng=rng)
    return test.pvalue <= 0.05


def real_correlations(rng):
    pieces = rng.choice(real_noise(LATE, overlap=False), 40, replace=False)
    return np.abs(np.corrcoef(np.hstack(pieces)))


def weights_at_random(rng):
    links = real_correlations(rng)[np.triu_indices(30, 1)]
    weights = gm.graph.link_matrices(rng.permutation(links))
    yield Outcome("p", FALSE_ALARM, is_modular(weights, rng))


def weights_as_recorded(rng):
    found = is_modular(real_correlations(rng), rng, sensor_distances())
    yield Outcome("p with ``distances``", DETECTION, found)


def weights_by_closeness(module_factor, rng):
    """Weights fall with distance; a factor above 1 plants modules of 10 and 20."""
    distances = sensor_distances()
    scatter = gm.graph.link_matrices(rng.lognormal(0, 0.3, 30 * 29 // 2))
    weights = np.exp(-distances / 0.08) * scatter
    in_module = rng.permutation(30) < 10
    weights[in_module[:, None] == in_module] *= module_factor
    if module_factor == 1:
        yield Outcome("p", FALSE_ALARM, is_modular(weights, rng))
    kind = FALSE_ALARM if module_factor == 1 else DETECTION
    yield Outcome("p with ``distances``", kind, is_modular(weights, rng, distances))


def filter_check(scenario, population, n_quick=0):
    run = partial(filter_intervals, population)
    return Check("GraphFourierFilter", scenario, run, n_quick=n_quick)


CHECKS = [
    filter_check("Weak response (50-250 ms), 40 trials", Population(EARLY, 40), 30),
    filter_check("Weak response, 300 trials", Population(EARLY, 300)),
    filter_check("P3, 8 trials", Population(LATE, 8)),
    filter_check(
        "P3, 80 trials, a fifth with tripled noise",
        Population(LATE, 80, noisy_share=0.2),
    ),
    filter_check(
        "P3, 80 trials, plus 20 µV of sensor noise",
        Population(LATE, 80, sensor_noise=20e-6),
    ),
    Check("GraphFourierFilter", "No response, 40 trials", filter_without_response),
    Check(
        "rank_graph_modes",
        "No difference, 15 and 60 trials",
        partial(separable_modes, (15, 60), FALSE_ALARM),
        n_quick=12,
    ),
    Check(
        "rank_graph_modes",
        "No difference, 128 channels of white noise, 20 and 40 trials",
        many_modes,
        needs_recordings=False,
    ),
    Check(
        "rank_graph_modes",
        "A P3 in 30 trials, none in 60",
        partial(separable_modes, (30, 60), DETECTION, scale=1.0),
        n_sets=50,
    ),
    Check(
        "rank_graph_modes",
        "The same response, 60 trials with 1.5 times the noise of 30",
        partial(separable_modes, (60, 30), FALSE_ALARM, spread=1.5),
        n_sets=50,
    ),
    Check(
        "graph.wald_wolfowitz",
        "No difference, 8 and 8 trials",
        partial(runs_test, (8, 8), FALSE_ALARM),
        n_sets=1000,
    ),
    Check(
        "graph.wald_wolfowitz",
        "No difference, 15 and 60 trials",
        partial(runs_test, (15, 60), FALSE_ALARM),
        n_sets=1000,
        n_quick=100,
    ),
    Check(
        "graph.wald_wolfowitz",
        "A P3 in 30 trials, none in 60",
        partial(runs_test, (30, 60), DETECTION, scale=1.0),
    ),
    Check(
        "graph.modularity_test",
        "Real correlations, placed at random",
        weights_at_random,
        n_quick=20,
    ),
    Check(
        "graph.modularity_test",
        "No modules, but near sensors are alike",
        partial(weights_by_closeness, 1),
    ),
    Check(
        "graph.modularity_test",
        "The same, with links tripled within modules of 10 and 20",
        partial(weights_by_closeness, 3),
        n_sets=50,
    ),
    Check(
        "graph.modularity_test",
        "Real correlations between sensors, as recorded",
        weights_as_recorded,
        n_sets=50,
    ),
]
