"""A group's effects: the search, its segmentation and scores, and named components."""

from ..stats import AgainstZero, TwoGroups
from ._find import find_effects
from ._gather import refuse_level, search_signal
from ._maps import GroupMap, Step
from ._names import distinct, step_name, vertex_offset
from ._poles import fields_of
from ._question import Question, read_question
from ._result import Effects
from ._sentences import (
    cautions,
    detectable_words,
    signal_words,
    summary_opening,
    term_summaries,
)
from .components import (
    ComponentData,
    Components,
    ERPMeasures,
    measure_erps,
    missing_note,
    read_components,
)

__all__ = ["ERPMeasures", "Effects", "find_effects", "measure_erps"]
