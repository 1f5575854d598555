"""Reference networks, classifiers and scores."""

from ._bna import BNA
from ._classifier import BNAClassifier, make_bna_classifier
from ._comparison import PeakComparison, compare_bna_with_peaks
from ._effect_templates import EffectTemplates, contrasted
from ._evaluation import MIN_PER_CLASS, BNAEvaluation, cross_validate_bna
from ._score import BNAScore
from ._scoring import score_recording
