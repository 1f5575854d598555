"""The reference that a report or a study uses, and the words for it."""

from collections.abc import Sequence

import mne

from ..recordings import (
    describe_kept_reference,
    describe_reference_channels,
    find_channel,
    is_bipolar,
    reference_channels,
    refuse_bipolar,
)
from ..reference import choose_reference


def decide_reference(
    info: mne.Info, reference: str | Sequence[str]
) -> tuple[str | list[str], str]:
    """Return "rest", "average", "recorded" or channels, and a line that says so."""
    if labels := reference_channels(reference):
        names = [find_channel(info, label) for label in labels]
        return names, describe_reference_channels(names)
    if reference in ("rest", "average"):
        refuse_bipolar(info)
    if is_bipolar(info):
        return "recorded", (
            "EEG reference: as recorded. The channels are bipolar, so they have no "
            "common reference to change."
        )
    chosen, note = choose_reference(info, str(reference))
    kept = describe_kept_reference(info)
    if chosen == "recorded" and kept != "as recorded":
        why_not_rest = note.partition(". ")[2]
        note = f"EEG reference: {kept}. {why_not_rest}".strip()
    return chosen, note
