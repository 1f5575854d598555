"""The report of one recording."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._inputs import Picks, channel_types
from .._runtime import Seed, display_unit
from .._version import __version__
from ._html import Section
from ._recording import RecordingAnalysis, analyze_recording
from ._sections import add_result
from ._warnings import add_warnings

_MOST_DRAWN = 6  # conditions


def _format_or_dash(value: float, form: str) -> str:
    return "–" if np.isnan(value) else format(value, form)


def _with_interval(row: Any, name: str, scale: float, form: str) -> str:
    value, low, high = (
        _format_or_dash(getattr(row, name + end) * scale, form)
        for end in ("", "_low", "_high")
    )
    return value if low == "–" else f"{value} [{low}, {high}]"


def readable_peaks(analysis: RecordingAnalysis) -> pd.DataFrame:
    """Return each condition's trials and peak as text, in display units."""
    (ch_type,) = channel_types(analysis.epochs.info, [analysis.site.channel])
    factor, unit = display_unit(ch_type)
    return pd.DataFrame(
        {
            "condition": row.condition,
            "trials kept": f"{row.n_kept} of {row.n_trials}",
            "SNR, plain": _format_or_dash(row.snr_all, ".2f"),
            "SNR, as averaged": _format_or_dash(row.snr_kept, ".2f"),
            f"peak ({unit})": _with_interval(row, "amplitude", factor, "+.2f"),
            "latency (ms)": _with_interval(row, "latency", 1e3, ".0f"),
            f"mean ({unit})": _format_or_dash(row.mean_amplitude * factor, "+.2f"),
            "flag": row.flag,
        }
        for row in analysis.table.itertuples()
    )


def _add_responses(section: Section, analysis: RecordingAnalysis) -> None:
    from ..viz.recording import plot_butterflies, plot_conditions

    evokeds = analysis.trials.averages("all")
    most_trials_first = np.argsort([-evoked.nave for evoked in evokeds], kind="stable")
    drawn = np.sort(most_trials_first[:_MOST_DRAWN])
    caption = ""
    if len(drawn) < len(evokeds):
        caption = f"The {len(drawn)} of {len(evokeds)} conditions with the most trials."
    evokeds = [evokeds[index] for index in drawn]
    errors = analysis.trials.standard_errors()[drawn]
    channel = analysis.site.channel
    window = analysis.site.window(analysis.epochs.times)
    overlay = plot_conditions(evokeds, errors, channel, window)
    section.add_html(
        "Conditions, butterfly plots and topomaps",
        section.figure_html("Conditions", overlay)
        + section.figure_html("Channels", plot_butterflies(evokeds, channel), caption),
    )


def report_recording(
    analysis: RecordingAnalysis,
    title: str,
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> "mne.Report":
    """Lay the findings out, with any notes and warnings from reading the data."""
    report = mne.Report(title=title, verbose=False)
    section = Section(report, "Responses")
    _add_responses(section, analysis)
    flattered = ", and is flattered by the selection" if analysis.selection else ""
    section.add_table(
        f"Peaks at {analysis.site.channel}",
        readable_peaks(analysis),
        f"SNR is that of the average, as a power ratio{flattered}. Peaks have 95% "
        "intervals. Noise has peaks as well, so compare conditions by the window's "
        "mean.",
    )
    add_warnings(section, [*warnings, *analysis.warnings])
    if analysis.validation is not None:
        add_result(section.next("Is the average better?"), analysis.validation)
    if analysis.selection is not None:
        options = {"polarity": analysis.site.polarity}
        add_result(section.next("Trial selection"), analysis.selection, options)
    made_with = f"Made with mne-graphmine {__version__} and MNE {mne.__version__}."
    section.next("Methods").add_text(
        "What was done", dict.fromkeys([*notes, *analysis.notes, made_with])
    )
    return report


@verbose
def make_report(
    epochs: mne.BaseEpochs,
    pick: Picks = None,
    *,
    conditions: Sequence[str] | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    reference: str | Sequence[str] = "auto",
    method: str | None = None,
    min_degree: int | str | None = None,
    title: str = "Event-related responses",
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> "mne.Report":
    """Re-reference, average, measure peaks, test the averaging, and report it all.

    Parameters
    ----------
    epochs : mne.Epochs
        One recording.
    pick : str | int | None
        The channel. None takes the one with the highest SNR, and says so.
    conditions : list of str | None
        Event names, or tags that pool several. None takes each event type.
    tmin, tmax : float | None
        The window for the peak, in seconds. None is the stimulus, and the end of the
        epoch.
    polarity : "abs" | "pos" | "neg"
        The peak's sign.
    reference : "auto" | "rest" | "average" | "recorded" | list of str
        ``"auto"`` is REST where the electrodes allow it and are not bipolar, and
        otherwise the recorded reference; the report says which. Channels, such as
        ``["M1", "M2"]``, make their mean the reference.
    method : "weighted" | "none" | "core" | "hubs" | None
        How trials are averaged: as by :func:`robust_average`, from all good channels
        and the whole epoch; plainly; or after :func:`mine_trials` at the channel and
        in the window. None is ``"weighted"``, or ``"hubs"`` with a ``min_degree``.
    min_degree : int | "auto" | None
        The degree of a hub, as in :func:`mine_trials`.
    title : str
        The report's title.
    rng : int | numpy.random.Generator | None
        Seeds the bootstrap and the validation.
    %(verbose)s

    Returns
    -------
    mne.Report
        Ready for more sections, or for ``save``.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, channels=19, rng=0).epochs
    >>> report = gm.make_report(epochs, "Pz", tmin=0.25, tmax=0.5, rng=0)
    >>> fname = report.save("report.html", open_browser=False, verbose=False)
    """
    analysis = analyze_recording(
        epochs,
        pick,
        conditions=conditions,
        tmin=tmin,
        tmax=tmax,
        polarity=polarity,
        reference=reference,
        method=method,
        min_degree=min_degree,
        rng=rng,
    )
    return report_recording(analysis, title)
