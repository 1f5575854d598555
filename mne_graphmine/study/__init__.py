"""Run many subjects."""

from ._demo import SIMULATED, run_demo
from ._result import Study
from ._run import run_study

__all__ = ["SIMULATED", "Study", "run_demo", "run_study"]
