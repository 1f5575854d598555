"""STEP parcellation and Brain Network Activation analysis."""

from ..effects import Effects, find_effects
from . import effects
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
from .parcellation import (
    GRID_X,
    GRID_Y,
    Parcel,
    Parcellation,
    global_field_power,
    parcellate_evoked,
    topographic_similarity,
)
