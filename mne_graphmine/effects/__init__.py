"""A group's effects: the search, its segmentation and scores, and named components."""

from ..stats import AgainstZero, TwoGroups
from ._find import find_effects, search_contrast
from ._maps import GroupMap, Step
from ._names import distinct, step_name, vertex_offset
from ._question import contrast_weights, read_predictor
from ._result import Effects
from .components import Components, ERPMeasures, measure_erps, read_components

__all__ = ["ERPMeasures", "Effects", "find_effects", "measure_erps"]
