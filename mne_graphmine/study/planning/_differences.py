"""Where a subject differs from the rest, and the differences that change numbers."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ..._runtime import hertz, milliseconds
from ...cohort import (
    Baseline,
    describe_baselines,
    unlike_baselines_note,
    unlike_subjects_note,
)
from ._misfits import Facts

_FACTOR = 2.0  # from the median count
_NEGLIGIBLE_EDGES = 0.05, 45.0  # Hz; filters beyond these leave an ERP as it is


def _baselines(facts: Facts) -> dict[str, Baseline]:
    return {
        name: Baseline(each.baseline, each.times, each.first_average)
        for name, each in facts.items()
    }


def baseline_words(facts: Facts) -> dict[str, str]:
    """Word each subject's baseline."""
    return describe_baselines(_baselines(facts))


def _unusual(values: Mapping[str, Hashable]) -> list[str]:
    """Name the subjects without the commonest value; all of them if two tie."""
    counts = Counter(value for value in values.values() if value != "").most_common(2)
    is_tie = len(counts) == 2 and counts[0][1] == counts[1][1]
    return [
        name
        for name, value in values.items()
        if value != "" and (is_tie or value != counts[0][0])
    ]


def _far(counts: Mapping[str, int], *, or_fewer: bool = True) -> list[str]:
    median = np.median(list(counts.values()))
    return [
        name
        for name, count in counts.items()
        if count > _FACTOR * median or (or_fewer and count < median / _FACTOR)
    ]


def find_marks(
    facts: Facts, files: dict[str, list[str]], conditions: Sequence[str]
) -> dict[str, list[str]]:
    """Return for each subject the plan's columns in which they differ from the rest."""
    items = facts.items()
    unusual = {
        "files": _unusual({name: len(files[name]) for name in facts}),
        "input": _unusual({name: each.kind for name, each in items}),
        "events": _unusual({name: each.event_source for name, each in items}),
        **{
            f"n_trials_{condition}": _far(
                {n: each.n_trials[index] for n, each in items}
            )
            for index, condition in enumerate(conditions)
        },
        "n_channels": _unusual(
            {name: frozenset(each.channels) for name, each in items}
        ),
        "bad_channels": _far(
            {n: len(each.channels) - len(each.good) for n, each in items},
            or_fewer=False,
        ),
        "sfreq": _unusual({name: round(each.sfreq, 2) for name, each in items}),
        "epoch": _unusual({n: milliseconds(*each.times[[0, -1]]) for n, each in items}),
        "filter": _unusual({name: hertz(*each.passband) for name, each in items}),
        "baseline": _unusual(baseline_words(facts)),
        "reference": _unusual({name: each.reference for name, each in items}),
    }
    return {
        name: [column for column, names in unusual.items() if name in names]
        for name in facts
    }


def _effective_filter(low: float, high: float) -> tuple[float, float]:
    lowest, highest = _NEGLIGIBLE_EDGES
    return round(max(low, lowest), 2), round(min(high, highest))


def describe_differences(facts: Facts) -> list[str]:
    """Return a warning for each way in which the subjects were not prepared alike."""
    bands = {name: each.passband for name, each in facts.items()}
    has_one_filter = len({_effective_filter(*band) for band in bands.values()}) == 1
    filters = {} if has_one_filter else {n: hertz(*band) for n, band in bands.items()}
    references = {
        name: each.reference for name, each in facts.items() if each.reference
    }
    notes = [
        unlike_baselines_note(_baselines(facts)),
        unlike_subjects_note("filters", filters, "Filter the continuous data alike"),
        unlike_subjects_note("references", references, "Give all one with --reference"),
    ]
    return [note for note in notes if note]
