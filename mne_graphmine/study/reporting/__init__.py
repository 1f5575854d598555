"""A study's findings, texts and report."""

from ._finding import findings_table
from ._findings import SEARCHES, list_findings
from ._methods import describe_methods
from ._reading import describe_reading
from ._results import describe_results
