"""Filter, correct the baseline and reject, each through MNE."""

from typing import Any

import mne
import numpy as np

from ..._inputs import Interval, baseline_window, pick_names
from ..._runtime import InputError, check_memory, microvolts, milliseconds, number, warn
from ..events import EDGE, SKIP
from ._cutting import Losses


def describe_filter(band: Interval) -> str:
    """Name the filter as a methods section would."""
    low, high = band
    if low is None:
        edges = f"low-pass at {high:g} Hz"
    elif high is None:
        edges = f"high-pass at {low:g} Hz"
    else:
        edges = f"band-pass from {low:g} to {high:g} Hz"
    return f"MNE's default zero-phase FIR filter, {edges}"


def filter_data(inst: Any, band: Interval, n_unbroken: float) -> None:
    """Filter in place within each unbroken stretch, of ``n_unbroken`` samples."""
    sfreq = inst.info["sfreq"]
    highest = max(edge for edge in band if edge is not None)
    if highest >= sfreq / 2:
        raise InputError(
            f"The filter reaches {highest:g} Hz, but at {sfreq:g} Hz sampling it must "
            f"stay below the Nyquist frequency, {sfreq / 2:g} Hz. Lower it."
        )
    n_taps = len(mne.filter.create_filter(None, sfreq, *band, verbose="error"))
    if n_taps > n_unbroken:
        # MNE's filter lasts 3.3 s / the transition's width, which is the edge itself
        # up to 2 Hz, and a quarter of the edge from 8 Hz.
        width = 3.3 * sfreq / n_unbroken
        lowest = width if width <= 2 else 4 * width
        warn(
            f"The filter is {number(n_taps / sfreq)} s long, and the data only "
            f"{number(n_unbroken / sfreq)} s at a stretch, so it distorts them. Keep "
            f"its edges above {number(lowest)} Hz, or filter the continuous recording."
        )
    if isinstance(inst, mne.io.BaseRaw):
        check_memory(
            8.0 * len(inst.ch_names) * inst.n_times,
            "Filtering the recording",
            "Resample it or pick fewer channels first.",
        )
        inst.load_data(verbose="error")
        inst.filter(*band, skip_by_annotation=(EDGE, SKIP), verbose="error")
    else:
        inst.filter(*band, verbose="error")


def correct_baseline(inst: Any, baseline: Interval) -> str:
    """Subtract each channel's mean over an interval, in place, and say so."""
    baseline_window(inst.times, baseline, minimum=1)
    # MNE takes the samples within the limits, but times from a file are rounded.
    slack = 1e-3 / inst.info["sfreq"]
    low = -np.inf if baseline[0] is None else baseline[0] - slack
    high = np.inf if baseline[1] is None else baseline[1] + slack
    within = inst.times[(inst.times >= low) & (inst.times <= high)]
    if not len(within):
        raise InputError(f"The baseline {baseline} s has no sample. Widen it.")
    start, stop = within[[0, -1]].tolist()
    inst.apply_baseline((start, stop), verbose="error")
    return f"Subtracted the baseline, the mean from {milliseconds(start, stop)}."


def reject_epochs(epochs: mne.BaseEpochs, threshold: float, losses: Losses) -> str:
    """Drop epochs whose good EEG spans more than ``threshold`` volts, in place."""
    if not pick_names(epochs.info, "eeg", minimum=0):
        raise InputError(
            "There is no good EEG to reject epochs by. Leave out --reject."
        )
    name_of = {code: name for name, code in epochs.event_id.items()}
    codes, selection = epochs.events[:, 2].copy(), epochs.selection.copy()
    # MNE would refuse a limit above one that the file was saved with.
    epochs.reject = epochs.reject_tmin = epochs.reject_tmax = None
    epochs.drop_bad(reject={"eeg": threshold}, flat=None, verbose="error")
    limit = f"{microvolts(threshold)} peak to peak"
    for code in codes[~np.isin(selection, epochs.selection)]:
        losses.add(f"above {limit}", name_of.get(code, str(code)))
    return (
        f"Checked every good EEG channel against {limit}: {len(epochs)} of "
        f"{len(codes)} epochs pass."
    )
