"""Statistics on arrays. What is not in ``__all__`` is for the other packages."""

from ._anova import POWER, FTest, level_contrasts
from ._assumptions import spread_ratio, warn_if_groups_are_unlike
from ._batched_fit import BatchedFit, Fit
from ._holm import holm
from ._icc import ICC, icc
from ._jackknife import leave_one_out_means, pseudo_values
from ._linear_model import AgainstZero, LinearModel, Slope, TTest, TwoGroups
from ._max_t import max_t_test
from ._nbs import cluster_p_values, network_based_statistic
from ._peaks import peak_index
from ._resampling import (
    SINGLE_PRECISION_TIE,
    SignFlips,
    check_resamples,
    null_distribution,
    permutation_p_values,
)
from ._response import response_p_value
from ._snr import signal_and_noise_power, signal_to_noise, snr_profile
from ._two_samples import (
    CELLS_AT_ONCE,
    T_TESTS,
    TESTS,
    cell_p_values,
    effect_size,
    two_sample_p_values,
)

__all__ = [
    "ICC",
    "TESTS",
    "T_TESTS",
    "effect_size",
    "icc",
    "network_based_statistic",
    "peak_index",
    "response_p_value",
    "signal_and_noise_power",
    "signal_to_noise",
    "snr_profile",
    "two_sample_p_values",
]
