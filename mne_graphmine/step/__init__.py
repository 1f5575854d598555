"""STEP parcellation and Brain Network Activation analysis."""

from ._bna import BNA
from ._classifier import BNAClassifier, make_bna_classifier
from ._comparison import PeakComparison, compare_bna_with_peaks
from ._equations import Parcel, global_field_power, topographic_similarity
from ._evaluation import MIN_PER_CLASS, BNAEvaluation, cross_validate_bna
from ._grid import GRID_X, GRID_Y
from ._parcellate import parcellate_evoked
from ._parcellation import Parcellation
from ._scoring import BNAScore, score_recording

__all__ = [
    "BNA",
    "GRID_X",
    "GRID_Y",
    "MIN_PER_CLASS",
    "BNAClassifier",
    "BNAEvaluation",
    "BNAScore",
    "Parcel",
    "Parcellation",
    "PeakComparison",
    "compare_bna_with_peaks",
    "cross_validate_bna",
    "global_field_power",
    "make_bna_classifier",
    "parcellate_evoked",
    "score_recording",
    "topographic_similarity",
]
