"""Saving and reading results."""

from ._atomic import atomic_path, check_writable, move_file, staging_folder
from ._reports import save_report
from ._results import FORMAT_VERSION, Result, Saveable, read_result, write_file
from ._tables import write_csv
