"""What every level needs: threads, memory limits, seeds and messages.

``jit`` and ``progress`` are imported by name, since they load numba and MNE.
"""

from ._console import logger, make_console_lenient, printable
from ._errors import InputError, InputTypeError, SubjectError
from ._formatting import (
    counted,
    display_unit,
    hertz,
    measure_unit,
    microvolts,
    milliseconds,
    number,
    p_number,
    p_phrase,
    with_brackets,
    with_interval,
)
from ._memory import check_memory, fits_in_memory
from ._messages import (
    about_subject,
    check_number,
    check_option,
    is_repeated,
    name_list,
    recorded_warnings,
    repeating,
    warn,
)
from ._moved import moved_to
from ._random import Seed, as_seed, subject_rng
from ._threads import count_jobs, map_in_threads, single_threaded_blas
