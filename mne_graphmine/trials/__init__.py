"""Trial selection, SNR, validation, and single-trial amplitude and latency."""

from .measures import (
    Peak,
    Reliability,
    compute_reliability,
    compute_snr,
    find_peak,
    measure_averages,
    measure_peak,
    measure_subject,
)
from .selection import (
    MIN_TO_VALIDATE,
    SelectionTuning,
    SelectionValidation,
    TrialOrdering,
    TrialSelection,
    make_rule,
    mine_trials,
    order_trials,
    robust_average,
    select_trials,
    tune_selection,
    validate_selection,
)
from .single_trial import (
    align_trials,
    denoise_trials,
    difference_trials,
    estimate_single_trials,
)

__all__ = [
    "MIN_TO_VALIDATE",
    "Peak",
    "Reliability",
    "SelectionTuning",
    "SelectionValidation",
    "TrialOrdering",
    "TrialSelection",
    "align_trials",
    "compute_reliability",
    "compute_snr",
    "denoise_trials",
    "difference_trials",
    "estimate_single_trials",
    "find_peak",
    "make_rule",
    "measure_averages",
    "measure_peak",
    "measure_subject",
    "mine_trials",
    "order_trials",
    "robust_average",
    "select_trials",
    "tune_selection",
    "validate_selection",
]
