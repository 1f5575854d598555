"""Saving and reading results."""

from ._atomic import atomic_path, check_writable, move_file, staging_folder
from ._exports import save_report, write_csv
from ._results import FORMAT_VERSION, Result, Saveable, read_result, write_file
