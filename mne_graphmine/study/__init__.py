"""Run many subjects."""

from ..cohort import CohortERPs
from ._check import check_study
from ._config import read_settings
from ._result import Study
from ._run import run_study
from .planning import StudyPlan

__all__ = ["CohortERPs", "Study", "StudyPlan", "check_study", "run_study"]
