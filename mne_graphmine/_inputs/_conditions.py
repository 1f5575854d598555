"""Find conditions among trials and among averages."""

import itertools
import re
from collections.abc import Sequence

import mne
import numpy as np

from .._runtime import InputError, name_list
from ._signals import condition_indices, has_tags, loaded_copy

_COMBINED = re.compile(r" [-+×*] |\bminus\b")  # as in the comments of combine_evoked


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


def can_pool(comments: Sequence[str]) -> bool:
    """Tell whether averages with these tags can hold different trials of a condition.

    Difference waves and other combinations cannot, nor can an average and a part of it.
    """
    if any(_COMBINED.search(comment) for comment in comments):
        return False
    pairs = itertools.permutations(comments, 2)
    return not any(has_tags(part, whole) for part, whole in pairs)


def pick_averages(
    evokeds: list[mne.Evoked], conditions: Sequence[str]
) -> dict[str, list[mne.Evoked]]:
    """Find each condition's average by its comment, or else all that have its tags."""
    averages = [evoked for evoked in evokeds if evoked.kind == "average"]
    found = {}
    for condition in conditions:
        matches = [evoked for evoked in averages if evoked.comment == condition]
        if not matches:
            matches = [e for e in averages if has_tags(str(e.comment), condition)]
        if len(matches) != 1 and not (
            matches and can_pool([str(evoked.comment) for evoked in matches])
        ):
            comments = name_list(evoked.comment for evoked in evokeds)
            raise InputError(
                f"There are {len(matches)} averages of condition '{condition}', and "
                "one is needed, or several of different trials. Choose from "
                f"{comments}."
            )
        found[condition] = matches
    refuse_shared_averages(found)
    return found


def refuse_shared_averages(found: dict[str, list[mne.Evoked]]) -> None:
    """Refuse a condition that pools an average which is in another condition too."""
    for (name, pooled), (other, averages) in itertools.permutations(found.items(), 2):
        if len(pooled) > 1 and set(map(id, pooled)) & set(map(id, averages)):
            raise InputError(
                f"Condition '{name}' shares trials with '{other}'. Choose conditions "
                "that do not overlap."
            )
