"""Which trials to average, and with what weights."""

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
from ._validation import MIN_TO_VALIDATE, SelectionValidation, validate_selection

__all__ = [
    "MIN_TO_VALIDATE",
    "MIN_TRIALS",
    "Rule",
    "SelectionTuning",
    "SelectionValidation",
    "TrialOrdering",
    "TrialSelection",
    "make_rule",
    "mine_trials",
    "order_trials",
    "pooled_snr",
    "robust_average",
    "select_trials",
    "selection_efficiency",
    "tune_selection",
    "usable",
    "validate_selection",
]
