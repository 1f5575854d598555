from . import graph, reference, simulation, stats, trials
from ._io import read_result
from ._version import __version__
from .connectivity import (
    GroupNetwork,
    average_connectivity,
    compute_group_network,
    compute_phase_connectivity,
    threshold_group_connectivity,
)
from .reference import set_rest_reference
from .report import add_to_report, make_report
from .trials import (
    Peak,
    Reliability,
    SelectionTuning,
    SelectionValidation,
    TrialSelection,
    align_trials,
    compute_reliability,
    compute_snr,
    denoise_trials,
    difference_trials,
    estimate_single_trials,
    measure_peak,
    mine_trials,
    robust_average,
    select_trials,
    tune_selection,
    validate_selection,
)
from .viz.erp_image import plot_erp_image

__all__ = [
    "GroupNetwork",
    "Peak",
    "Reliability",
    "SelectionTuning",
    "SelectionValidation",
    "TrialSelection",
    "__version__",
    "add_to_report",
    "align_trials",
    "average_connectivity",
    "compute_group_network",
    "compute_phase_connectivity",
    "compute_reliability",
    "compute_snr",
    "denoise_trials",
    "difference_trials",
    "estimate_single_trials",
    "graph",
    "make_report",
    "measure_peak",
    "mine_trials",
    "plot_erp_image",
    "read_result",
    "reference",
    "robust_average",
    "select_trials",
    "set_rest_reference",
    "simulation",
    "stats",
    "threshold_group_connectivity",
    "trials",
    "tune_selection",
    "validate_selection",
]
