"""Find recordings, and tell from their names which belong together."""

from ._file_names import file_stem, subject_of, without_visits
from ._folders import STUDY_AVERAGES, is_folder, list_recordings
from ._grouping import (
    FoundSubjects,
    SubjectRuns,
    group_files,
    recording_names,
    warn_of_several_subjects,
)
from ._name_variants import conditions_in_names, parse_names
