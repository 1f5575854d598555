import numpy as np
import pytest
from helpers import as_epochs, oddball
from numpy.testing import assert_allclose

import mne_graphmine as gm


@pytest.mark.parametrize(("artifacts", "limit"), [(0.2, 0.6), (0.0, 1.05)])
def test_core_and_weights_against_the_truth(artifacts, limit):
    simulated = gm.simulation.simulate_oddball(
        0, 100, artifact_fraction=artifacts, rng=0
    )
    epochs, truth = simulated.epochs, simulated.truth["target"].data
    plain = np.linalg.norm(epochs.average().data - truth)
    for evoked in (
        gm.robust_average(epochs),
        gm.select_trials(epochs, method="core").average(),
    ):
        assert np.linalg.norm(evoked.data - truth) < limit * plain
        assert 78 <= evoked.nave <= (85 if artifacts else 100)


def test_a_rare_large_response_is_not_taken_for_noise():
    epochs = oddball(60, 8, response=30, jitter=0)
    assert_allclose(gm.robust_average(epochs).data, epochs.average().data, atol=1e-6)
    standard, target = gm.robust_average(epochs, by_event_type=True)
    assert (standard.comment, target.nave) == ("standard", 8)
    assert_allclose(target.data, gm.robust_average(epochs["target"]).data, atol=1e-15)


def test_a_noisy_trial_weighs_by_its_inverse_variance():
    """Each trial has a sample of its own, so the average shows its weight."""
    sizes = np.r_[np.ones(99), 3]
    weights = (
        gm.robust_average(as_epochs(np.diag(sizes)[:, np.newaxis])).data[0] / sizes
    )
    assert_allclose(weights[:99], weights[0])
    assert_allclose(weights[99] / weights[0], 1.5 / 3**2, rtol=0.02)
