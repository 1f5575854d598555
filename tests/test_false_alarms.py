"""Each test keeps its stated error rate in many small, simulated data sets.

Arrays are cheap enough for the usual alpha. Public functions get fewer data sets and a
looser alpha, at which each set says more. A doubled rate fails either kind, and a
tripled one where ``detects`` says so.
"""

from dataclasses import dataclass
from functools import cache

import mne
import numpy as np
import pandas as pd
import pytest
from error_rates import assert_rate, assert_valid, generators
from helpers import oddball
from scipy.ndimage import gaussian_filter1d

import mne_graphmine as gm
from mne_graphmine.cohort import Sensors
from mne_graphmine.connectivity.group._link_tests import LinkRule
from mne_graphmine.effects._maps import GroupMap
from mne_graphmine.effects._search import Search
from mne_graphmine.signals import voltage_space
from mne_graphmine.stats import AgainstZero, SignFlips, Slope, TwoGroups, max_t_test

LOOSE = 0.2
BOTH = (0.05, LOOSE)
MANY = 600  # data sets, which expose a doubled rate at both alphas
FEW = 100  # at the loose alpha
MORE = 200  # for a test that stays under its alpha, and so hides a fault longer
FOR_TRIPLED = 180  # a tripled rate at 0.05
N_PERMUTATIONS = 99  # both alphas are then possible p-values
CHANNELS = ["Fz", "C3", "Cz", "C4", "Pz"]
TIMES = np.arange(-4, 12) / 100


@dataclass(frozen=True)
class Design:
    """Two samples with one mean."""

    sizes: tuple[int, int]
    spreads: tuple[float, float]
    paired: bool = False

    def draw(self, rng, *shape):
        own_level = 3 * noise(rng, self.sizes[0], *shape) if self.paired else 0
        return [
            5 + own_level + spread * noise(rng, size, *shape)
            for size, spread in zip(self.sizes, self.spreads, strict=True)
        ]


DESIGNS = {
    "paired": Design((12, 12), (2, 1), paired=True),
    "small group varies": Design((8, 24), (2, 1)),
    "large group varies": Design((8, 24), (1, 2)),
}
# The small group's spread is what misleads a test that permutes subjects.
HARDEST = {name: DESIGNS[name] for name in ("paired", "small group varies")}
each_design = pytest.mark.parametrize("design", HARDEST.values(), ids=HARDEST)


def noise(rng, *shape):
    """Return normal values that are correlated along the last axis."""
    return gaussian_filter1d(rng.normal(size=shape), 0.7)


@cache
def cap():
    return oddball(1, 1, sfreq=100.0).pick(CHANNELS).info


def as_evokeds(data):
    """Wrap (subject, channel, time) values in µV, as the condition 'a'."""
    return [mne.EvokedArray(1e-6 * each, cap(), TIMES[0], "a", 40) for each in data]


def as_trials(data, counts, info, tmin):
    """Wrap (trial, channel, time) values in µV, as the conditions 'a' and 'b'."""
    codes = np.repeat([1, 2], counts)
    events = np.column_stack([np.arange(len(codes)), 0 * codes, codes])
    return mne.EpochsArray(1e-6 * data, info, events, tmin, {"a": 1, "b": 2})


# The search for effects


def null_contrasts(rng, question):
    """Return (subject, channel, time) contrasts, and a predictor that tells nothing."""
    shape = len(CHANNELS), len(TIMES)
    if question == "paired":
        a, b = DESIGNS[question].draw(rng, *shape)
        return (a - b) * rng.uniform(0.5, 2, (len(a), 1, 1)), None
    if question == "covariate":  # skewed ages, with which the spread grows
        ages = 18 + rng.exponential(10, 20)
        spreads = np.interp(ages, [ages.min(), ages.max()], [1, 1.5])
        return 5 + spreads[:, None, None] * noise(rng, len(ages), *shape), ages
    design = DESIGNS[question]
    return np.vstack(design.draw(rng, *shape)), np.repeat([1.0, 0.0], design.sizes)


@pytest.mark.parametrize("question", [*DESIGNS, "covariate"])
def test_the_search_of_a_map(question):
    space = voltage_space(Sensors.from_info(cap(), CHANNELS), TIMES, slice(None))

    def smallest_p(rng):
        data, predictor = null_contrasts(rng, question)
        if predictor is None:
            model = AgainstZero(np.ones(len(data)))
        else:
            model = (Slope if question == "covariate" else TwoGroups)(predictor)
        flips = SignFlips.draw(len(data), N_PERMUTATIONS, rng)
        group_map = GroupMap(space.to_points(data), model, space)
        return Search.run(group_map, flips, 0.05).smallest_p

    assert_valid([smallest_p(rng) for rng in generators(MANY)], BOTH)


def find(data, rng, **options):
    return gm.find_effects(
        as_evokeds(data), "a", n_permutations=N_PERMUTATIONS, rng=rng, **options
    )


@pytest.mark.parametrize("question", ["paired", "small group varies", "covariate"])
def test_find_effects(question):
    def finds_any(rng):
        data, predictor = null_contrasts(rng, question)
        options = {}
        if question == "covariate":
            options["covariate"] = predictor
        elif predictor is not None:
            options["groups"] = np.where(predictor, "small", "large").tolist()
        return len(find(data, rng, alpha=LOOSE, **options).table) > 0

    assert_rate([finds_any(rng) for rng in generators(FEW)], LOOSE)


def test_the_interval_of_an_effect_holds_its_amplitude():
    plateau = np.outer(np.equal(CHANNELS, "Pz"), TIMES >= 0.04)

    def misses(rng):
        data = 3 * plateau + noise(rng, 10, *plateau.shape)
        clearest = find(data, rng).table.iloc[0]
        return not clearest.low <= 3e-6 <= clearest.high

    assert_rate([misses(rng) for rng in generators(FOR_TRIPLED)], 0.05, detects=3)


# Named components


def test_the_comparison_of_components():
    design, names = DESIGNS["small group varies"], ["early", "middle", "late"]
    subjects = [str(number) for number in range(sum(design.sizes))]
    groups = np.repeat(["small", "large"], design.sizes).tolist()
    rows = pd.MultiIndex.from_product(
        [subjects, ["a", "b"], names], names=["subject", "condition", "component"]
    ).to_frame(index=False)

    def smallest_p(rng):
        values = np.vstack(design.draw(rng, 2, len(names)))
        values += np.vstack(design.draw(rng, 1, len(names)))  # each subject's own level
        measures = gm.ERPMeasures(
            table=rows.assign(mean_amplitude=values.ravel()),
            subjects=subjects,
            conditions=["a", "b"],
            components={name: {"ch_type": "eeg"} for name in names},
            from_averages=subjects,
            times=TIMES,
            waveforms=np.empty(0),
            params={},
        )
        return measures.compare(groups=groups).groupby("test").p_holm.min()

    found = pd.DataFrame([smallest_p(rng) for rng in generators(MORE)])
    for test in ("conditions", "groups", "interaction"):
        assert_valid(found[test], [LOOSE])


# Links and networks

LINKS = (1, 4, 10)  # bands, windows, and the links of five channels


@each_design
def test_the_network_based_statistic(design):
    def smallest_p(rng):
        # At a loose threshold most data sets have a cluster, whose test then decides.
        return gm.stats.network_based_statistic(
            *design.draw(rng, *LINKS),
            paired=design.paired,
            cluster_p=0.05,
            n_permutations=N_PERMUTATIONS,
            rng=rng,
        ).min()

    assert_valid([smallest_p(rng) for rng in generators(MANY)], BOTH)


@each_design
def test_the_largest_t(design):
    def smallest_p(rng):
        return max_t_test(
            *design.draw(rng, 20),
            paired=design.paired,
            alpha=0.05,
            n_permutations=N_PERMUTATIONS,
            rng=rng,
        ).p_values.min()

    assert_valid([smallest_p(rng) for rng in generators(MANY)], BOTH)


@each_design
def test_the_intervals_of_the_largest_t_hold_a_large_difference(design):
    def misses(rng):
        a, b = design.draw(rng, 20)
        margin = max_t_test(
            a + 10,
            b,
            paired=design.paired,
            alpha=LOOSE,
            n_permutations=N_PERMUTATIONS,
            rng=rng,
        ).margin
        return not np.all(np.abs(a.mean(axis=0) - b.mean(axis=0)) <= margin)

    assert_rate([misses(rng) for rng in generators(MORE)], LOOSE)


@pytest.mark.parametrize(
    ("name", "test", "correction"),
    [
        ("paired", "t", "fdr"),
        ("small group varies", "t", "fdr"),
        ("small group varies", "t", "fdr_flat"),
        ("paired", "wilcoxon", "fdr"),
    ],
)
def test_the_false_discovery_rate_of_links(name, test, correction):
    """Where no link differs, it is the chance of any discovery."""
    design = DESIGNS[name]
    rule = LinkRule(seed=0, test=test, paired=design.paired, correction=correction)
    p_values = [
        rule.decide(design.draw(rng, *LINKS)).p_values.min() for rng in generators(MANY)
    ]
    assert_valid(p_values, BOTH)


@pytest.mark.parametrize(
    "function", ["compute_group_network", "compute_network_courses"]
)
def test_networks_from_unequal_trial_counts(function):
    """Fewer trials raise the wPLI, which must not pass for an effect."""
    options = {"bands": {"alpha": (10, 11)}, "n_cycles": 3, "alpha": LOOSE, "decim": 4}
    options["n_permutations"] = N_PERMUTATIONS
    info = mne.create_info(3, 50.0, "eeg")

    def finds_any(rng):
        data = rng.normal(size=(8, 18, 3, 40))
        subjects = [as_trials(trials, (6, 12), info, -0.2) for trials in data]
        found = getattr(gm, function)(subjects, ["a", "b"], rng=rng, **options)
        return found.p_values.min() <= LOOSE

    assert_rate([finds_any(rng) for rng in generators(FEW)], LOOSE)


@pytest.mark.parametrize("n_others", [0, 24], ids=["baseline", "other condition"])
def test_the_events_of_network_dynamics(n_others):
    info = mne.create_info(4, 64.0, "eeg")

    def smallest_p(rng):
        def trials(count):
            return mne.EpochsArray(1e-6 * noise(rng, count, 4, 97), info, tmin=-0.5)

        found = gm.mine_network_dynamics(
            trials(8),
            band="alpha",
            other=trials(n_others) if n_others else None,
            n_surrogates=19,
            rng=rng,
        )
        return np.nanmin(found.p_values)

    assert_valid([smallest_p(rng) for rng in generators(MORE)], [LOOSE])


# Graphs and single trials


def test_the_modularity_of_weights_at_random():
    def p_value(rng):
        weights = gm.graph.link_matrices(rng.random(45))
        return gm.graph.modularity_test(weights, n_random=19, rng=rng).pvalue

    assert_valid([p_value(rng) for rng in generators(FEW)], [LOOSE])


@pytest.mark.parametrize("n_permutations", [None, N_PERMUTATIONS])
def test_the_runs_of_two_samples(n_permutations):
    def p_value(rng):
        a, b = noise(rng, 15, 4), noise(rng, 45, 4)
        return gm.graph.wald_wolfowitz(
            a, b, n_permutations=n_permutations, rng=rng
        ).pvalue

    assert_valid([p_value(rng) for rng in generators(MANY)], BOTH)


def test_the_separable_modes():
    def finds_any(rng):
        few, many = (
            mne.EpochsArray(1e-6 * noise(rng, count, len(CHANNELS), 4), cap())
            for count in (15, 45)
        )
        return gm.rank_graph_modes(
            few, many, alpha=LOOSE, n_permutations=N_PERMUTATIONS, rng=rng
        ).separable.any()

    assert_rate([finds_any(rng) for rng in generators(MORE)], LOOSE)


def test_the_presence_of_a_response():
    p_values = [
        gm.stats.response_p_value(noise(rng, 10, 16)) for rng in generators(MANY)
    ]
    assert_valid(p_values, BOTH)


def test_the_comparison_of_single_trials():
    info, times = mne.create_info(["Pz"], 64.0, "eeg"), np.arange(-16, 56) / 64

    def p_values(rng):
        latencies = rng.normal(0.42, 0.03, (50, 1, 1))
        gains = rng.lognormal(0, 0.3, (50, 1, 1))
        peaks = 3 * gains * np.exp(-0.5 * ((times - latencies) / 0.06) ** 2)
        epochs = as_trials(peaks + noise(rng, *peaks.shape), (20, 30), info, times[0])
        found = gm.compare_single_trials(
            epochs, "Pz", ("a", "b"), tmin=0.25, tmax=0.65, polarity="pos", rng=rng
        )
        return found.table.set_index("measure").p_value

    found = pd.DataFrame([p_values(rng) for rng in generators(40)])  # each is slow
    for measure in ("latency", "amplitude", "jitter"):
        assert_valid(found[measure], [LOOSE], detects=3)
