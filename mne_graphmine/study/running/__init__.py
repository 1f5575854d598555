"""Process each subject once, and replace the study's files safely."""

from ._file_names import FIELD_TABLES, RESULTS
from ._folder import StudyFolder, claim_folder
from ._preparing import PreparedSubjects, for_each_subject, prepare_subjects
from ._processing import ProcessedSubjects, join_subject_tables, process_subjects
from ._record import ReadingFacts, SubjectRecord
from ._settings import GroupSettings, Settings, SubjectSettings, channels_of
from ._subject import compared_references
