"""Each trial's amplitude and latency."""

from ._estimate import estimate_single_trials
from ._reshaping import align_trials, denoise_trials, difference_trials

__all__ = [
    "align_trials",
    "denoise_trials",
    "difference_trials",
    "estimate_single_trials",
]
