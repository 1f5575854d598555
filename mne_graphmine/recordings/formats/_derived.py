"""Tell a subject's averages from grand averages, differences and empty ones."""

import re
from pathlib import Path

import mne
import numpy as np

from ..._runtime import name_list
from ..runs import Run
from ._errors import DerivedFile

ALLOW_GRAND_AVERAGE = "allow_grand_average"  # a reader option of every format
_MNE_GRAND_AVERAGE = re.compile(r"Grand average \(n = \d+\)")


def sort_averages(run: Run, path: Path, *, allow_grand_average: bool) -> None:
    """Drop empty averages, list difference waves, and refuse a grand average."""
    _drop_empty(run)
    comments = [str(evoked.comment) for evoked in run.instances]
    if comments and all(map(_MNE_GRAND_AVERAGE.search, comments)):
        run.grand_average = f"its comment is '{comments[0]}'"
    if run.grand_average:
        fact = f"'{path.name}' is a grand average ({run.grand_average})"
        if not allow_grand_average:
            raise DerivedFile(
                f"{fact}, and no subject. Leave it out. If it pools one subject's "
                f"sessions, pass --reader-option {ALLOW_GRAND_AVERAGE}=True."
            )
        run.notes.append(f"{fact}.")
    found = {*run.differences, *_find_differences(run.instances)}
    run.differences = [comment for comment in comments if comment in found]
    if run.differences:
        run.notes.append(f"These are difference waves: {name_list(run.differences)}.")


def _drop_empty(run: Run) -> None:
    kept = [
        index
        for index, evoked in enumerate(run.instances)
        if evoked.nave > 0 and np.any(np.isfinite(evoked.data) & (evoked.data != 0))
    ]
    if empty := [e.comment for i, e in enumerate(run.instances) if i not in kept]:
        run.notes.append(f"Left out, as averages without trials: {name_list(empty)}.")
    run.content = [run.instances[index] for index in kept]
    for source in run.sources:
        rows = [row for row, index in enumerate(source.positions) if index in kept]
        source.labels = [source.labels[row] for row in rows]
        source.positions = [kept.index(source.positions[row]) for row in rows]


def _find_differences(evokeds: list[mne.Evoked]) -> list[str]:
    """Name the averages that equal one earlier average minus another."""
    alike = [e for e in evokeds if e.data.shape == evokeds[0].data.shape]
    if len(alike) < 3:
        return []
    # A few values of each suffice, and keep a file of hundreds of bins quick.
    values = np.nan_to_num([evoked.data.ravel() for evoked in alike])
    varying = np.flatnonzero(np.ptp(values.real, axis=0))
    values = values[:, varying[:: max(len(varying) // 15, 1)]]
    scale = np.abs(values).max(axis=0, initial=0.0)
    differences = []
    for index in range(2, len(alike)):
        residuals = values[:index, None] - values[:index] - values[index]
        if len(varying) and (np.abs(residuals) < 1e-5 * scale).all(axis=2).any():
            differences.append(str(alike[index].comment))
    return differences
