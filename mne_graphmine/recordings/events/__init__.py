"""Find a recording's events, conditions, breaks and artefact marks."""

from ._conditions import (
    Condition,
    condition_words,
    find_labels,
    parse_conditions,
    tags_of,
)
from ._events import find_events
from ._marks import EDGE, SKIP, is_break, is_mark, marked_epochs, standardize_marks
from ._sources import add_named_sources
