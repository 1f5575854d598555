"""Trial selection, SNR, validation, and single-trial amplitude and latency."""

from ._measures import measure_averages, measure_subject
from ._mining import mine_trials, select_trials
from ._ordering import TrialOrdering, order_trials
from ._peak import Peak, find_peak, measure_peak
from ._reliability import Reliability, compute_reliability
from ._reshaping import align_trials, denoise_trials, difference_trials
from ._robust import robust_average
from ._rules import make_rule
from ._selection import TrialSelection
from ._single_trial import estimate_single_trials
from ._snr import compute_snr
from ._tuning import SelectionTuning, tune_selection
from ._validation import MIN_TO_VALIDATE, SelectionValidation, validate_selection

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
