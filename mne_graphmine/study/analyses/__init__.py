"""The group's analyses. Each takes the processed subjects and returns its result."""

from ._analyse import (
    COMPONENT_TESTS,
    COMPONENTS,
    GROUP_COMPONENTS,
    GROUP_SEARCH,
    SEARCH,
    analyse_group,
)
from ._quality import FEWEST_TO_JUDGE
