"""Statistics on arrays."""

from ._icc import ICC, icc
from ._nbs import network_based_statistic
from ._peaks import peak_index
from ._response import response_p_value
from ._snr import signal_and_noise_power, signal_to_noise, snr_profile
from ._two_samples import TESTS, effect_size, two_sample_p_values

__all__ = [
    "ICC",
    "TESTS",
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
