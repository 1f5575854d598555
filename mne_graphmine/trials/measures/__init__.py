"""SNR, peaks, ERP measures and their reliability."""

from ._peak import Peak, find_peak, measure_peak
from ._reliability import Reliability, compute_reliability
from ._snr import compute_snr
from ._subject_measures import measure_averages, measure_subject

__all__ = [
    "Peak",
    "Reliability",
    "compute_reliability",
    "compute_snr",
    "find_peak",
    "measure_averages",
    "measure_peak",
    "measure_subject",
]
