"""From files to MNE objects: formats, events, channels and preparation."""

from .._runtime import moved_to
from ._opening import are_paths, copied_averages, is_path, recording_files
from ._read_recording import read_files, read_recording
from ._reading import NO_BASELINE, Reading, read_subject
from .channels import (
    describe_kept_reference,
    describe_reference_channels,
    find_channel,
    is_bipolar,
    refuse_bipolar,
    set_reference_channels,
)
from .files import STUDY_AVERAGES, FoundSubjects, subject_of
from .formats import ALLOW_GRAND_AVERAGE, DerivedFile
from .options import REFERENCE_WORDS, Conditions, ReadingOptions, reference_channels
from .preparation import describe_filter

# Released names
People, person_of, read_person = FoundSubjects, subject_of, read_subject
__getattr__ = moved_to(
    "cohort",
    """
    Groups LazyEpochs Subjects find_subjects has_groups in_subject_order name_recordings
    name_subjects read_groups subject_average subject_epochs subject_key
    subject_recording warn_repeated_subjects
""",
)
