"""Which trials to average, and with what weights."""

from ._averaging import Averaging, WeightedTrials, scale_departures
from ._mining import mine_trials, select_trials
from ._ordering import TrialOrdering, order_trials
from ._robust import robust_average
from ._rules import (
    MIN_TRIALS,
    Rule,
    make_rule,
    pooled_snr,
    selection_efficiency,
    usable,
)
from ._selection import TrialSelection
from ._tuning import SelectionTuning, tune_selection
from ._validation import (
    METHOD_WORDS,
    MIN_TO_VALIDATE,
    SelectionValidation,
    validate_selection,
    validate_weighting,
)
