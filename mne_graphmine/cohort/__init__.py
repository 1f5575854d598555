"""Who is who, the participants table, and subjects on common channels and times."""

from ._alignment import (
    at_times,
    common_channels,
    common_times,
    info_at_rate,
    linearly_at_times,
)
from ._averages import Average, condition_averages
from ._cohort import Cohort, checksum, load_cohort, shared_channels
from ._groups import Groups, has_groups, read_groups, two_groups
from ._participants import subject_key
from ._sensors import Sensors, pick_map_channels
from ._subjects import (
    LazyEpochs,
    Subjects,
    at_least,
    find_subjects,
    in_subject_order,
    name_recordings,
    name_subjects,
    subject_average,
    subject_epochs,
    subject_recording,
    warn_repeated_subjects,
)
from ._waveforms import CohortERPs
