"""From files to MNE objects: formats, events, labels, and who is who."""

from ._files import find_recordings, prepared_recording
from ._labels import find_channel
from ._participants import Groups, read_groups, subject_key
from ._subjects import (
    Subjects,
    in_subject_order,
    name_recordings,
    name_subjects,
    person_of,
    subject_average,
    subject_epochs,
    subject_recording,
    warn_repeated_subjects,
)

__all__ = [
    "Groups",
    "Subjects",
    "find_channel",
    "find_recordings",
    "in_subject_order",
    "name_recordings",
    "name_subjects",
    "person_of",
    "prepared_recording",
    "read_groups",
    "subject_average",
    "subject_epochs",
    "subject_key",
    "subject_recording",
    "warn_repeated_subjects",
]
