"""What every level needs: compilation, threads, memory limits and messages."""

from ._memory import check_memory
from ._messages import (
    about_subject,
    check_number,
    check_option,
    name_list,
    recorded_warnings,
    warn,
)
from ._threads import count_jobs, map_in_threads, single_threaded_blas

__all__ = [
    "about_subject",
    "check_memory",
    "check_number",
    "check_option",
    "count_jobs",
    "map_in_threads",
    "name_list",
    "recorded_warnings",
    "single_threaded_blas",
    "warn",
]
