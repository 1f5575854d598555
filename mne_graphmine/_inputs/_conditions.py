"""Find conditions among trials and among averages."""

import itertools
import re
from collections.abc import Callable, Sequence
from functools import partial

import mne
import numpy as np

from .._runtime import InputError, name_list
from ._signals import condition_indices, has_tags, loaded_copy

_COMBINED = re.compile(r" [-−+×*] |\bminus\b")  # as in combine_evoked's comments
_SHARE = re.compile(r"([01]\.\d+) [×*] (.+)")  # of a mean: 0.50 × target/left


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


def pooled_names(comment: str) -> list[str]:
    """Return the event names whose trials an average holds, by its comment.

    MNE calls the average of a tag ``0.50 × a/left + 0.50 × a/right``. A difference
    wave, a sum, or a mean of several subjects' ``a`` holds no trials of its own.
    """
    if not _COMBINED.search(comment):
        return [comment]
    terms = [_SHARE.fullmatch(term) for term in comment.split(" + ")]
    shares = {term[2]: float(term[1]) for term in terms if term}
    if len(shares) < len(terms) or any(map(_COMBINED.search, shares)):
        return []
    is_mean = abs(sum(shares.values()) - 1) <= 0.00501 * len(terms)  # two decimals
    return list(shares) if is_mean else []


def tagged_comments(
    comments: Sequence[str], has_tag: Callable[[str], bool]
) -> list[str]:
    """Return the comments whose events all have a tag, but no part beside its pool."""
    names_of = {comment: set(pooled_names(comment)) for comment in comments}
    found = {
        comment: names
        for comment, names in names_of.items()
        if names and all(map(has_tag, names))
    }
    return [
        comment
        for comment, names in found.items()
        if not any(names < others for others in found.values())
    ]


def can_pool(comments: Sequence[str]) -> bool:
    """Tell whether averages with these tags can hold different trials of a condition.

    Difference waves and other combinations cannot, nor can an average and a part of it.
    """
    names = [pooled_names(comment) for comment in comments]
    pairs = itertools.permutations(itertools.chain(*names), 2)
    return all(names) and not any(has_tags(part, whole) for part, whole in pairs)


def is_empty_average(evoked: mne.Evoked) -> bool:
    """Tell whether an average is of no trials, as MNE makes one of empty epochs."""
    return evoked.nave <= 0 or bool(np.isnan(evoked.data).all())


def pick_averages(
    evokeds: list[mne.Evoked], conditions: Sequence[str]
) -> dict[str, list[mne.Evoked]]:
    """Find each condition's average by its comment, or else all that have its tags."""
    averages = [evoked for evoked in evokeds if evoked.kind == "average"]
    found = {}
    for condition in conditions:
        matches = [evoked for evoked in averages if evoked.comment == condition]
        if not matches:
            tagged = tagged_comments(
                [str(evoked.comment) for evoked in averages],
                partial(has_tags, condition=condition),
            )
            matches = [evoked for evoked in averages if str(evoked.comment) in tagged]
        if matches and all(map(is_empty_average, matches)):
            raise InputError(
                f"The average of condition '{condition}' holds no trials. Leave the "
                "subject out."
            )
        matches = [evoked for evoked in matches if not is_empty_average(evoked)]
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
