"""A study's findings, methods text and report."""

from ._findings import answer_questions
from ._methods import describe_methods
from ._reading import describe_reading
