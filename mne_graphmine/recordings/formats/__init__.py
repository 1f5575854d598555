"""Open a file of any format as a run."""

from ._dispatch import ENDINGS, companion_files, main_file, open_file
from ._fif import NOT_RECORDINGS
