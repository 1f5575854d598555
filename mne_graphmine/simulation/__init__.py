"""Data with known truth."""

from ._autoregression import ARNoise, fit_ar_noise
from ._coupling import Coupling, coupled_bursts
from ._oddball import Simulation, simulate_cohort, simulate_oddball
from ._single_trials import simulate_single_trials

__all__ = [
    "ARNoise",
    "Coupling",
    "Simulation",
    "coupled_bursts",
    "fit_ar_noise",
    "simulate_cohort",
    "simulate_oddball",
    "simulate_single_trials",
]
