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
