"""Open a file of any format as a run."""

from ._derived import ALLOW_GRAND_AVERAGE
from ._dispatch import ENDINGS, companion_files, main_file, open_file
from ._errors import DerivedFile
from ._fif import NOT_RECORDINGS
