"""The simulated study whose released folder is kept; short, to keep it small."""

import mne_graphmine as gm

CONDITIONS = ["target", "standard"]
STUDY_OPTIONS = {
    "pick": "Fz",
    "tmin": 0.06,
    "tmax": 0.14,
    "polarity": "neg",
    "method": "hubs",
    "bands": {"gamma": (44, 46)},
    "windows": "stationary",
}


def short_cohort():
    return gm.simulation.simulate_cohort(
        5,
        n_standard=10,
        n_target=10,
        channels=19,
        response=5,
        tmin=-0.05,
        tmax=0.2,
        rng=0,
    )


# From 0.2.0 on, a second folder holds a study of two groups with a named component.
GROUP_STUDY_OPTIONS = {
    "groups": ["a", "b", "a", "b", "a", "b", "b", "b"],
    "components": {"N1": (["Fz", "Cz"], 0.06, 0.14, "neg")},
    "bands": {"gamma": (44, 46)},
    "windows": "stationary",
    "alpha": 0.5,
}


def grouped_cohort():
    """Return subjects of whom one has a bad channel, which the study interpolates."""
    cohort = gm.simulation.simulate_cohort(
        8,
        n_standard=8,
        n_target=8,
        channels=19,
        response=5,
        tmin=-0.05,
        tmax=0.2,
        rng=1,
    )
    cohort["sim-02"].info["bads"] = ["O1"]
    return cohort
