"""Each trial's amplitude and latency, and their comparison between conditions."""

from ._comparison import SingleTrialComparison, compare_single_trials
from ._denoising import denoise_trials
from ._estimate import estimate_single_trials
from ._reshaping import align_trials, difference_trials
