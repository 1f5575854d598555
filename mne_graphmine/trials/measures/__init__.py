"""One subject's SNR and peaks, and their reliability."""

from ..._runtime import moved_to
from ._peak import Peak, find_peak, has_wrong_sign, measure_peak
from ._reliability import Reliability, compute_reliability
from ._snr import compute_snr
from ._subject_measures import measure_averages, measure_subject
from ._trial_counts import unequal_counts_note

__getattr__ = moved_to("effects", "Components ERPMeasures measure_erps read_components")
