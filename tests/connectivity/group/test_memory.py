"""The group network's estimate of its memory, beside what it allocates."""

import tracemalloc

import mne
import numpy as np
import pytest

import mne_graphmine as gm
from mne_graphmine.connectivity.group import _pooling


def cohort(n_subjects, n_trials, n_channels):
    info = mne.create_info(n_channels, 128, "eeg")
    events = np.c_[
        np.arange(n_trials), np.zeros(n_trials, int), np.arange(n_trials) % 2
    ]
    rng = np.random.default_rng(0)
    return [
        mne.EpochsArray(
            rng.normal(0, 1e-5, (n_trials, n_channels, 192)),
            info,
            events,
            -0.7,
            {"a": 0, "b": 1},
        )
        for _ in range(n_subjects)
    ]


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ((3, 16, 65), {}),
        ((3, 400, 12), {}),
        ((3, 400, 12), {"decim": 4, "n_jobs": 2}),
        ((4, 16, 48), {"groups": ["x", "x", "y", "y"], "baseline": (None, 0)}),
        ((20, 8, 48), {"decim": 4}),
        ((20, 8, 48), {"decim": 4, "correction": "nbs", "n_permutations": 200}),
        ((20, 8, 32), {"decim": 4, "test": "wilcoxon"}),
        ((8, 8, 32), {"windows": "tuned"}),
    ],
)
@pytest.mark.filterwarnings("ignore:With .* subjects")
def test_the_estimate_is_not_under_what_is_used(monkeypatch, sizes, options):
    estimates = []
    monkeypatch.setattr(_pooling, "check_memory", lambda n, *_: estimates.append(n))
    options = options | {"bands": ["alpha", "beta"], "rng": 0}
    subjects = cohort(*sizes)
    gm.compute_group_network(
        subjects, ["a", "b"], picks=[0, 1, 2], **options
    )  # compile
    tracemalloc.start()
    try:
        gm.compute_group_network(subjects, ["a", "b"], **options)
        used = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert used <= estimates[-1] < 4 * used
