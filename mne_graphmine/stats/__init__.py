"""Statistics on arrays."""

from ._assumptions import spread_ratio, warn_if_groups_are_unlike
from ._icc import ICC, icc
from ._nbs import cluster_p_values, network_based_statistic
from ._peaks import peak_index
from ._response import response_p_value
from ._snr import signal_and_noise_power, signal_to_noise, snr_profile
from ._two_samples import (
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
    "cell_p_values",
    "cluster_p_values",
    "effect_size",
    "icc",
    "network_based_statistic",
    "peak_index",
    "response_p_value",
    "signal_and_noise_power",
    "signal_to_noise",
    "snr_profile",
    "spread_ratio",
    "two_sample_p_values",
    "warn_if_groups_are_unlike",
]
