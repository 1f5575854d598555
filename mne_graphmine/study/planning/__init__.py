"""Decide once for the whole study, and say who and what it will use."""

from ._decisions import Decisions, Outline, decide, outline_subject
from ._facts import SubjectFacts, gather_facts
from ._making import make_plan
from ._misfits import FEWEST_TO_INTERPOLATE
from ._plan import LEGEND, StudyPlan
