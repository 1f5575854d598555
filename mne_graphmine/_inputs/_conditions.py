"""Find conditions among trials and among averages."""

from collections.abc import Sequence

import mne
import numpy as np

from .._runtime import name_list
from ._signals import condition_indices, loaded_copy


def keep_conditions(
    epochs: mne.BaseEpochs, conditions: Sequence[str] | None
) -> mne.BaseEpochs:
    """Return a loaded copy with one event type for each of the conditions."""
    epochs = loaded_copy(epochs)
    if conditions is None:
        return epochs
    conditions = [conditions] if isinstance(conditions, str) else list(conditions)
    codes = np.zeros(len(epochs), dtype=int)
    used = np.zeros(len(epochs), dtype=bool)
    event_id = {}
    for condition in conditions:
        indices = condition_indices(epochs, condition)
        if used[indices].any():
            raise ValueError(
                f"Condition '{condition}' shares trials with another of "
                f"{name_list(conditions)}. Choose conditions that do not overlap."
            )
        used[indices] = True
        codes[indices] = event_id[condition] = int(epochs.events[indices, 2].min())
    epochs.drop(~used, reason="IGNORED", verbose=False)
    epochs.events[:, 2] = codes[used]
    epochs.event_id = event_id
    return epochs


def pick_averages(
    evokeds: list[mne.Evoked], conditions: Sequence[str]
) -> dict[str, mne.Evoked]:
    """Find each condition's average by its comment, or by its tags."""
    found = {}
    for condition in conditions:
        tags = set(condition.split("/"))
        same = [e for e in evokeds if e.comment == condition and e.kind == "average"]
        same = same or [e for e in evokeds if tags <= set(str(e.comment).split("/"))]
        if len(same) != 1:
            raise ValueError(
                f"There are {len(same)} averages of condition '{condition}', and one "
                f"is needed. Choose from {name_list(e.comment for e in evokeds)}."
            )
        found[condition] = same[0]
    return found
