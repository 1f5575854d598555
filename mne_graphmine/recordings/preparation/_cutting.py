"""Take the wanted trials out of one run, and count those that are lost."""

from collections import Counter
from dataclasses import dataclass, field

import mne
import numpy as np

from ..._runtime import InputError, check_memory
from ..events import SKIP
from ..runs import BREAK, MARKED, NO_EVENT, Run

ACROSS_BREAK = "across a break in the recording"
MARKED_BAD = "marked as bad"
OUTSIDE = "reaching beyond the recording"


@dataclass
class Losses:
    """How many epochs were left out, by cause and by event type."""

    counts: dict[str, Counter] = field(default_factory=dict)

    def add(self, cause: str, event_type: str) -> None:
        """Count one epoch; ``cause`` completes the words "epochs ..."."""
        self.counts.setdefault(cause, Counter())[event_type] += 1

    def totals(self) -> dict[str, int]:
        """Return the number for each cause."""
        return {cause: types.total() for cause, types in self.counts.items()}

    def notes(self) -> list[str]:
        """Return a sentence for each cause."""
        lines = []
        for cause, types in self.counts.items():
            each = ", ".join(f"{n} of '{name}'" for name, n in types.items() if name)
            detail = f" ({each})" if each and len(types) <= 6 else ""
            lines.append(f"Left out {types.total()} epoch(s) {cause}{detail}.")
        return lines

    def explain(self, event_type: str | None = None) -> str:
        """List the losses by cause, for one event type or for all."""
        counts = {
            cause: types.total() if event_type is None else types[event_type]
            for cause, types in self.counts.items()
        }
        return ", ".join(f"{n} {cause}" for cause, n in counts.items() if n)


def _cause(reasons: tuple[str, ...]) -> str:
    if BREAK in reasons or SKIP in reasons:
        return ACROSS_BREAK
    if NO_EVENT in reasons:
        return "with no event at time zero"
    if "NO_DATA" in reasons or "TOO_SHORT" in reasons:
        return OUTSIDE
    return MARKED_BAD


def cut_epochs(
    run: Run,
    trials: dict[int, str],
    event_id: dict[str, int],
    span: tuple[float, float],
    losses: Losses,
) -> mne.BaseEpochs:
    """Cut continuous data at the trials' samples, with no correction yet."""
    raw = run.instances[0]
    tmin, tmax = span
    check_memory(
        16.0 * len(trials) * len(raw.ch_names) * (tmax - tmin) * raw.info["sfreq"],
        f"Cutting {len(trials)} epochs of {tmax - tmin:g} s",
        "Shorten the epoch (it is in seconds), or choose fewer conditions.",
    )
    events = np.zeros((len(trials), 3), dtype=int)
    events[:, 0] = np.array(list(trials)) + raw.first_samp
    events[:, 2] = [event_id[name] for name in trials.values()]
    # MNE fails at an epoch that begins after the data end. Such trials come last.
    starts = events[:, 0] + round(tmin * raw.info["sfreq"])
    is_late = starts > raw.last_samp
    if is_late.all():
        raise InputError(
            f"Every epoch of '{run.name}' would begin after its end, at "
            f"{raw.times[-1]:g} s. Check that onsets and --epoch are in seconds."
        )
    epochs = mne.Epochs(
        raw,
        events[~is_late],
        event_id,
        tmin,
        tmax,
        baseline=None,
        proj=False,
        preload=True,
        on_missing="ignore",
        verbose="error",
    )
    epochs.drop_log += (("NO_DATA",),) * int(is_late.sum())
    is_marked = np.isin(epochs.events[:, 0] - raw.first_samp, list(run.marked))
    epochs.drop(is_marked, reason=MARKED, verbose="error")
    for name, reasons in zip(trials.values(), epochs.drop_log, strict=True):
        if reasons:
            losses.add(_cause(reasons), name)
    return epochs


def select_epochs(
    run: Run, trials: dict[int, str], event_id: dict[str, int], losses: Losses
) -> None:
    """Drop the unwanted trials of existing epochs, and rename the rest, in place."""
    epochs = run.instances[0]
    reasons = np.full(len(epochs), "", dtype=object)
    for index in range(len(epochs)):
        mark = run.marked.get(index)
        if mark == NO_EVENT or (mark and index in trials):
            reasons[index] = mark
            losses.add(_cause((mark,)), trials.get(index, ""))
        elif index not in trials:
            reasons[index] = "IGNORED"
    codes = [
        event_id[trials[index]] for index in np.flatnonzero(reasons == "").tolist()
    ]
    for reason in sorted(set(reasons) - {""}):
        epochs.drop(reasons == reason, reason=reason, verbose="error")
        reasons = reasons[reasons != reason]
    epochs.events[:, 2] = codes
    epochs.event_id = {name: code for name, code in event_id.items() if code in codes}


def room_around(samples: list[int], breaks: np.ndarray, raw: mne.io.BaseRaw) -> str:
    """Suggest the longest epoch that fits between the breaks around most events."""
    edges = np.r_[0, breaks, raw.n_times]
    inside = np.clip(samples, 0, raw.n_times - 1)
    stretch = np.searchsorted(edges, inside, side="right") - 1
    before = np.median(inside - edges[stretch]) / raw.info["sfreq"]
    after = np.median(edges[stretch + 1] - 1 - inside) / raw.info["sfreq"]
    # Rounded inward, so that the numbers can be typed as they are.
    start, stop = 0.0 - np.floor(before * 1e3) / 1e3, np.floor(after * 1e3) / 1e3
    return (
        f"A typical event has unbroken data from {start:g} to {stop:g} s. Choose times "
        "within that, in seconds, with --epoch."
    )
