"""Statistics on arrays."""

from ._peaks import peak_index
from ._response import response_p_value
from ._snr import signal_and_noise_power, signal_to_noise

__all__ = [
    "peak_index",
    "response_p_value",
    "signal_and_noise_power",
    "signal_to_noise",
]
