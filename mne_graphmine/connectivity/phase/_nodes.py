"""A network's nodes: sensors, or labels in source space, which are misc channels."""

from collections.abc import Generator, Mapping
from typing import Any

import mne
import numpy as np

from ..._inputs import Picks, Trials, is_flat
from ..._runtime import warn

LABEL_TYPE = "misc"


def node_picks(info: mne.Info, picks: Picks) -> Picks:
    """Default to the misc channels where there is nothing else to analyse."""
    if picks is None and set(info.get_channel_types()) - {"stim"} == {LABEL_TYPE}:
        return LABEL_TYPE
    return picks


def refuse_bare_trials(trials: Any) -> None:
    """Refuse arrays of label time courses, and explain how to make Epochs."""
    if isinstance(trials, Mapping):
        trials = next(iter(trials.values()), None)
    if isinstance(trials, list | tuple) and trials:
        trials = trials[0]
    if isinstance(trials, np.ndarray | Generator):
        raise TypeError(
            "Arrays have no names, times or conditions, so Epochs are needed. For the "
            "output of mne.extract_label_time_course, pass "
            "make_label_epochs(time_courses, labels, epochs=epochs)."
        )


def warn_if_rectified(trials: Trials) -> None:
    """Warn of label time courses that are magnitudes, and so have lost their phase."""
    if set(trials.ch_types) != {LABEL_TYPE} or trials.data.min() < 0:
        return
    if not is_flat(trials.data).all():
        warn(
            "The time courses are never negative. If they are magnitudes of sources, "
            "their phase is not that of the rhythm. Apply the inverse with "
            "pick_ori='normal' or fixed orientations, and extract with "
            "mode='mean_flip'."
        )
