"""STEP parcellation and Brain Network Activation analysis."""

from .bna import (
    BNA,
    MIN_PER_CLASS,
    BNAClassifier,
    BNAEvaluation,
    BNAScore,
    PeakComparison,
    compare_bna_with_peaks,
    cross_validate_bna,
    make_bna_classifier,
    score_recording,
)
from .effects import Effects, find_effects
from .parcellation import (
    GRID_X,
    GRID_Y,
    Parcel,
    Parcellation,
    global_field_power,
    parcellate_evoked,
    topographic_similarity,
)

__all__ = [
    "BNA",
    "GRID_X",
    "GRID_Y",
    "MIN_PER_CLASS",
    "BNAClassifier",
    "BNAEvaluation",
    "BNAScore",
    "Effects",
    "Parcel",
    "Parcellation",
    "PeakComparison",
    "compare_bna_with_peaks",
    "cross_validate_bna",
    "find_effects",
    "global_field_power",
    "make_bna_classifier",
    "parcellate_evoked",
    "score_recording",
    "topographic_similarity",
]
