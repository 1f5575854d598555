"""Process each subject once, and keep the study's folder whole."""

from ._file_names import FIELD_TABLES, RESULTS
from ._folder import StudyFolder, claim_folder
from ._processing import ProcessedSubjects, join_subject_tables, process_subjects
from ._record import ReadingFacts, SubjectRecord
from ._settings import GroupSettings, Settings, SubjectSettings, settle
from ._subject import compared_references
