"""From files to MNE objects: formats, events, channels and preparation."""

from .._runtime import moved_to
from ._corrections import Reading
from ._opening import (
    are_paths,
    copied_averages,
    is_path,
    recording_files,
    subject_files,
)
from ._preview import preview_subject
from ._read_recording import read_files, read_recording
from ._reading import NO_BASELINE, read_subject
from .channels import (
    common_spelling,
    describe_kept_reference,
    describe_reference_channels,
    find_channel,
    is_bipolar,
    refuse_bipolar,
    respell,
    set_reference_channels,
    with_ascii_names,
)
from .events import condition_words
from .files import STUDY_AVERAGES, FoundSubjects, subject_of
from .formats import ALLOW_GRAND_AVERAGE, DerivedFile
from .options import (
    REFERENCE_WORDS,
    Conditions,
    GroupFit,
    ReadingOptions,
    reference_channels,
)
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
