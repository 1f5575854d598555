"""What a result compares, in words."""

from dataclasses import dataclass
from typing import Any

from ..phase import method_name


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """Two conditions in the same subjects, or two groups."""

    method: str  # as a paper would write it
    labels: list[str]
    sizes: list[int]  # the subjects under each label
    paired: bool
    conditions: list[str]  # empty if the user brought connectivity
    trial_counts: list[int]  # of each subject; empty unless they are matched

    @property
    def measured_in(self) -> str:
        """What every member of a group gives: a condition, a difference, or ""."""
        return "" if self.paired else " minus ".join(self.conditions)

    @property
    def is_interaction(self) -> bool:
        """Whether groups are compared on the difference between two conditions."""
        return not self.paired and len(self.conditions) == 2

    @property
    def quantity(self) -> str:
        """What is measured under each label, such as "wPLI of a minus b"."""
        return " of ".join(filter(None, [self.method, self.measured_in]))

    @property
    def difference(self) -> str:
        """The difference between the labels, for an axis."""
        return " – ".join(self.labels)  # a dash, as cp1252 has no minus sign

    @property
    def sides(self) -> str:
        """The two sides of the comparison, to follow "compared between"."""
        first, second = self.labels
        trials = ""
        if self.trial_counts:
            ends = dict.fromkeys([min(self.trial_counts), max(self.trial_counts)])
            trials = f", on {' to '.join(map(str, ends))} trials of a condition each"
        if self.paired:
            return f"{first} and {second} in {self.sizes[0]} subjects{trials}"
        sizes = f"{self.sizes[0]} and {self.sizes[1]} subjects"
        return f"the groups {first} and {second} ({sizes}){trials}"


def contrast_of(result: Any) -> Contrast:
    """Describe a ``GroupNetwork`` or ``NetworkCourses``."""
    params = result.params
    # A network keeps the settings of its test apart, as its rule.
    test = params.get("rule", params)
    limits = params.get("n_trials")
    counts = list(limits.values()) if isinstance(limits, dict) else []
    return Contrast(
        method=method_name(params["method"]),
        labels=result.labels,
        sizes=[len(names) for names in result.subjects],
        paired=test["paired"],
        conditions=params.get("conditions", []),
        trial_counts=[count for count in counts if count is not None],
    )
