"""Trial selection, measures of averages, and single-trial amplitude and latency."""

from .._runtime import moved_to
from .measures import (
    Peak,
    Reliability,
    compute_reliability,
    compute_snr,
    find_peak,
    measure_averages,
    measure_peak,
    measure_subject,
    unequal_counts_note,
)
from .selection import (
    METHOD_WORDS,
    MIN_TO_VALIDATE,
    Averaging,
    SelectionTuning,
    SelectionValidation,
    TrialOrdering,
    TrialSelection,
    WeightedTrials,
    make_rule,
    mine_trials,
    order_trials,
    robust_average,
    select_trials,
    tune_selection,
    validate_selection,
    validate_weighting,
)
from .single_trial import (
    SingleTrialComparison,
    align_trials,
    compare_single_trials,
    denoise_trials,
    difference_trials,
    estimate_single_trials,
)

__getattr__ = moved_to("effects", "Components ERPMeasures measure_erps read_components")
