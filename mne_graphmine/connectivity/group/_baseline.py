"""The times at which one condition is tested against its own baseline."""

import numpy as np

from ..._inputs import Interval, sampling_interval, time_window
from ..._runtime import InputError, milliseconds
from ..phase import (
    band_frequencies,
    between,
    checked_wavelets,
    clear_baseline,
    clear_span,
    longest_sd,
)
from ._estimator import LinkEstimator

BASELINE = "baseline"  # its label


def baseline_and_response(
    epoch: np.ndarray,
    estimator: LinkEstimator,
    baseline: Interval,
    window: Interval,
    decim: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the baseline's times and those tested, all clear of the epoch's edges."""
    freqs = estimator.freqs
    freqs = band_frequencies(estimator.bands) if freqs is None else freqs
    sfreq = 1 / sampling_interval(epoch)
    sd = longest_sd(*checked_wavelets(freqs, estimator.n_cycles, sfreq))
    before = clear_baseline(epoch, baseline, sd)

    tmin, tmax = window
    asked = epoch[time_window(epoch, 0.0 if tmin is None else tmin, tmax)]
    last = clear_span(epoch, sd, True)[1]
    tested = between(asked[asked > before[-1]], -np.inf, last)[::decim]
    if len(tested) < 2:
        raise InputError(
            f"Choose tmin and tmax within {milliseconds(before[-1], last)}: after the "
            "baseline, and clear of the epoch's end."
        )
    return before[::decim], tested
