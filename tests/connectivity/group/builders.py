"""Cohorts and containers for the tests of group networks."""

import numpy as np
from mne_connectivity import SpectroTemporalConnectivity

import mne_graphmine as gm
from mne_graphmine.simulation import Coupling, simulate_cohort

CONDITIONS = ["target", "standard"]
CHANNELS = ["F3", "Fz", "F4", "C3", "C4", "P3", "Pz", "P4", "O1", "O2"]
PLANTED = {frozenset(link) for link in Coupling().links}


def cohort(n=14, rng=0, **options):
    options = {
        "n_target": 50,
        "n_standard": 100,
        "channels": CHANNELS,
        "response": 0,
    } | options
    return simulate_cohort(n, rng=rng, **options)


def network(subjects, conditions=CONDITIONS, **options):
    return gm.compute_group_network(
        subjects, conditions, **{"bands": ["alpha"], "rng": 0} | options
    )


def pairs(table):
    return {
        frozenset(link) for link in zip(table.channel_1, table.channel_2, strict=True)
    }


def containers(values, n_trials=30):
    """Wrap (subject, time, link) values at 100 Hz."""
    matrices = gm.graph.link_matrices(values)
    n = matrices.shape[-1]
    times = np.arange(values.shape[1]) / 100
    return [
        SpectroTemporalConnectivity(
            matrix.reshape(-1, 1, n * n).T, [10.0], times, n, n_epochs_used=n_trials
        )
        for matrix in matrices
    ]


def threshold(a, b, **options):
    """Compare two (subject, time, link) samples."""
    return gm.threshold_group_connectivity(
        containers(a), containers(b), **{"rng": 0} | options
    )


def by_link(matrices):
    return matrices[..., *np.triu_indices(matrices.shape[-1], 1)]
