"""A test of whether there is a time-locked response at all."""

import numpy as np

_N_FLIPS = 1999


def response_p_value(trials: np.ndarray) -> float:
    """Test the power of the average against that of sign-flipped trials.

    Parameters
    ----------
    trials : array, shape (n_trials, n_times)
        Trials with their offsets removed.

    Returns
    -------
    float
        The chance of so large an average from noise that is symmetric about zero.
        The flips are the same at every call, so the result is reproducible.
    """
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_N_FLIPS, len(trials)))
    null = ((signs @ trials) ** 2).sum(axis=1)
    observed = (trials.sum(axis=0) ** 2).sum()
    return float((1 + (null >= observed * (1 - 1e-9)).sum()) / (_N_FLIPS + 1))
