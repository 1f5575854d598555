"""Filter, cut, join, reject and check a subject's runs."""

from ._averages import gather_averages, pool_averages, wanted_averages
from ._checks import check_amplitudes, lacks_baseline
from ._cutting import (
    ACROSS_BREAK,
    OUTSIDE,
    Losses,
    cut_epochs,
    room_around,
    select_epochs,
)
from ._joining import join_epochs
from ._preparation import correct_baseline, describe_filter, filter_data, reject_epochs
