"""Find conditions among trials and among averages."""

from collections.abc import Sequence

import mne
import numpy as np

from .._runtime import InputError, name_list
from ._signals import condition_indices, has_tags, loaded_copy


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
            raise InputError(
                f"Condition '{condition}' shares trials with another of "
                f"{name_list(conditions)}. Choose conditions that do not overlap."
            )
        used[indices] = True
        # A tag can gather several event types. They all take the lowest of their codes.
        code = int(epochs.events[indices, 2].min())
        codes[indices] = code
        event_id[condition] = code
    epochs.drop(~used, reason="IGNORED", verbose=False)
    epochs.events[:, 2] = codes[used]
    epochs.event_id = event_id
    return epochs


def pick_averages(
    evokeds: list[mne.Evoked], conditions: Sequence[str]
) -> dict[str, mne.Evoked]:
    """Find each condition's average by its comment, or by its tags."""
    averages = [evoked for evoked in evokeds if evoked.kind == "average"]
    found = {}
    for condition in conditions:
        matches = [evoked for evoked in averages if evoked.comment == condition]
        if not matches:
            matches = [e for e in averages if has_tags(str(e.comment), condition)]
        if len(matches) != 1:
            comments = name_list(evoked.comment for evoked in evokeds)
            raise InputError(
                f"There are {len(matches)} averages of condition '{condition}', and "
                f"one is needed. Choose from {comments}."
            )
        found[condition] = matches[0]
    return found
