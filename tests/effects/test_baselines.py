"""Subjects who are compared must have one baseline."""

import warnings

import pandas as pd
import pytest

import mne_graphmine as gm

CONDITIONS = ["target", "standard"]
P3 = {"P3": ("Pz", 0.25, 0.45, "pos")}


def cohort(second_baseline, kind):
    """Return two groups of four, and their design; the first has the usual baseline."""
    subjects = gm.simulation.simulate_cohort(
        8, n_target=10, n_standard=10, channels=19, noise=2e-6, rng=0
    )
    groups = {name: "ab"[index // 4] for index, name in enumerate(subjects)}
    for name, epochs in subjects.items():
        epochs.apply_baseline((None, 0) if groups[name] == "a" else second_baseline)
        if kind != "epochs":
            subjects[name] = epochs.average(by_event_type=True)
        if kind == "averages that state no baseline":
            for evoked in subjects[name]:
                evoked.baseline = None
    table = {"subject": list(groups), "group": list(groups.values())}
    design = gm.Design(
        {"stimulus": CONDITIONS}, between="group", participants=pd.DataFrame(table)
    )
    return subjects, design


def search(subjects, design):
    return gm.find_effects(subjects, design, n_permutations=100, rng=0)


def measure(subjects, design):
    return gm.measure_erps(subjects, design, P3)


def baseline_warnings(analyse, subjects, design):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        analyse(subjects, design)
    return [str(each.message) for each in caught if "baseline" in str(each.message)]


@pytest.mark.parametrize("analyse", [search, measure])
@pytest.mark.parametrize(
    "kind", ["epochs", "averages", "averages that state no baseline"]
)
def test_groups_with_different_baselines_are_warned_of(analyse, kind):
    subjects, design = cohort((None, None), kind)
    (message,) = baseline_warnings(analyse, subjects, design)
    assert "different baselines" in message
    assert "sim-05" in message
    # Each subject is their own control in a comparison of conditions.
    assert not baseline_warnings(analyse, subjects, CONDITIONS)
    assert not baseline_warnings(analyse, *cohort((None, 0), kind))
