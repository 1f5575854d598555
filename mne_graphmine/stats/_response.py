"""A test of whether there is a time-locked response at all."""

import numpy as np

from ._resampling import SignFlips, permutation_p_values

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
    # Without a response, a trial is as likely as its negative. (flip, trial)
    signs = SignFlips.draw(len(trials), _N_FLIPS, np.random.default_rng(0)).draws
    flipped_power = np.sum((signs @ trials) ** 2, axis=1)
    observed_power = np.sum(trials.sum(axis=0) ** 2)
    return float(permutation_p_values(observed_power, flipped_power))
