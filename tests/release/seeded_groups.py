"""Seeded numbers of every group test, with its p-values and intervals."""

from functools import cache

import mne
import numpy as np
from release.seeded import CONDITIONS, P3

import mne_graphmine as gm

# Unequal groups, with their members interleaved.
GROUPS = ["young", "old", "young", "young", "old", "young", "old"] * 2
AGES = [21, 64, 25, 19, 80, 33, 58, 22, 71, 20, 41, 66, 27, 90]
COMPONENTS = {"P3": (["Pz", "Cz"], 0.3, 0.4, "pos"), "N1": ("Fz", 0.06, 0.14, "neg")}
LINKS = {"bands": ["alpha"], "decim": 4, "n_permutations": 199, "rng": 0}


@cache
def cohort():
    return gm.simulation.simulate_cohort(
        len(GROUPS),
        n_standard=20,
        n_target=16,
        channels=19,
        response=2,
        coupling=gm.simulation.Coupling(strength=4),
        rng=1,
    )


@cache
def averages():
    return {
        name: {condition: epochs[condition].average() for condition in CONDITIONS}
        for name, epochs in cohort().items()
    }


def uneven_averages():
    """Give one subject a bad channel, one a lower rate, and one shorter epochs."""
    subjects = {
        name: [evoked.copy() for evoked in evokeds.values()]
        for name, evokeds in averages().items()
    }
    bad, slow, short = list(subjects.values())[1:4]
    for index in range(2):
        bad[index].info["bads"] = ["O1"]
        slow[index].resample(110, verbose="error")
        short[index].crop(-0.1, 0.6, verbose="error")
    return subjects


def _numeric_columns(label, table):
    numeric = table.select_dtypes("number").dropna(axis="columns", how="all")
    return {f"{label}: {name}": table[name] for name in numeric}


def effects():
    few = dict(list(averages().items())[:7])  # few enough to get every sign flip
    searches = {
        "paired": (averages(), CONDITIONS, {}),
        "few": (few, CONDITIONS, {"tmin": 0.05, "tmax": 0.5}),
        "one condition": (averages(), "target", {}),
        "weights": (averages(), {"target": 0.5, "standard": 0.5}, {}),
        "groups": (averages(), CONDITIONS, {"groups": GROUPS}),
        "covariate": (averages(), "target", {"covariate": AGES}),
        "uneven": (uneven_averages(), CONDITIONS, {}),
    }
    numbers = {}
    for label, (subjects, conditions, options) in searches.items():
        found = gm.find_effects(subjects, conditions, alpha=0.99, rng=0, **options)
        numbers |= _numeric_columns(label, found.to_data_frame())
        numbers[f"{label}: scores"] = found.held_out_scores
        numbers[f"{label}: templates"] = found.templates
        numbers[f"{label}: grand effect"] = found.grand_effect
        numbers[f"{label}: smallest p"] = found.smallest_p
    return numbers


def components():
    equal = {
        name: epochs.copy().equalize_event_counts(method="truncate")[0]
        for name, epochs in cohort().items()
    }
    measures = gm.measure_erps(equal, CONDITIONS, COMPONENTS)
    return {
        "waveforms": measures.waveforms,
        **_numeric_columns("measures", measures.to_data_frame()),
        **_numeric_columns("paired", measures.compare()),
        **_numeric_columns("groups", measures.compare(CONDITIONS[::-1], groups=GROUPS)),
    }


def network_courses():
    numbers = {}
    for label, groups in {"paired": None, "groups": GROUPS}.items():
        courses = gm.compute_network_courses(
            cohort(), CONDITIONS, groups=groups, nodes=["Pz"], **LINKS
        )
        numbers |= _numeric_columns(label, courses.to_data_frame("times"))
    return numbers


def link_tests():
    def p_values(**options):
        network = gm.compute_group_network(cohort(), CONDITIONS, **LINKS, **options)
        return network.p_values

    nbs = {"correction": "nbs", "cluster_p": 0.01}
    return {
        "groups": p_values(groups=GROUPS),
        "nbs": p_values(**nbs),
        "nbs of groups": p_values(groups=GROUPS, **nbs),
    }


def array_tests():
    rng = np.random.default_rng(0)
    first, second = rng.normal(size=(2, 12, 2, 3, 28))
    first[:, 0, 1, :5] += 1.2
    unequal = 2 * second[:7]
    samples = {
        "paired": (second, {"test": "t", "paired": True}),
        "welch": (unequal, {"test": "t", "paired": False}),
        "student": (second, {"test": "student", "paired": False}),
    }
    numbers = {}
    for label, (other, options) in samples.items():
        numbers[f"{label}: t test"] = gm.stats.two_sample_p_values(
            first, other, **options
        )
        numbers[f"{label}: nbs"] = gm.stats.network_based_statistic(
            first, other, cluster_p=0.05, n_permutations=300, rng=0, **options
        )
        numbers[f"{label}: d"] = gm.stats.effect_size(
            first, other, paired=options["paired"]
        )
    points = rng.normal(size=(20, 3))
    weights = np.exp(-gm.graph.euclidean_distances(points)) - np.eye(20)
    runs = gm.graph.wald_wolfowitz(points[:9], points[9:], n_permutations=99, rng=0)
    return numbers | {
        "runs": runs.pvalue,
        "modularity": gm.graph.modularity_test(weights, n_random=19, rng=0).pvalue,
        "response": gm.stats.response_p_value(points + 0.2),
    }


def single_trial_comparison():
    # Both conditions hold a clear response. With a faint one, an interval's ends
    # depend on the processor's rounding, in the release itself.
    targets = [
        gm.simulation.simulate_oddball(
            2, count, channels=19, response=3, rng=count
        ).epochs["target"]
        for count in (30, 40)
    ]
    events = np.c_[1000 * np.arange(70), np.zeros(70, int), np.repeat([1, 2], [30, 40])]
    epochs = mne.EpochsArray(
        np.concatenate([each.get_data() for each in targets]),
        targets[0].info,
        events,
        targets[0].tmin,
        dict(zip(CONDITIONS, [1, 2], strict=True)),
    )
    comparison = gm.compare_single_trials(epochs, "Pz", CONDITIONS, rng=0, **P3)
    return _numeric_columns("table", comparison.to_data_frame())


def effect_templates():
    X = [evoked for evokeds in averages().values() for evoked in evokeds.values()]
    y = CONDITIONS * len(GROUPS)
    classifier = gm.make_bna_classifier(templates="effects").fit(X[2:], y[2:])
    norm = gm.BNA(templates="effects").fit(X[2::2])
    return {
        **_numeric_columns("steps", classifier["bna"].to_data_frame()),
        "features": classifier["bna"].transform(X[:2]),
        "decisions": classifier.decision_function(X[:2]),
        "norm": norm.transform(X[:1]),
    }


GROUP_METHODS = (
    effects,
    components,
    network_courses,
    link_tests,
    array_tests,
    single_trial_comparison,
    effect_templates,
)
