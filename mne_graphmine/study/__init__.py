"""Run many subjects."""

from ..cohort import CohortERPs
from ._result import Study
from ._run import run_study

__all__ = ["CohortERPs", "Study", "run_study"]
