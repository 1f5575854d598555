"""Each subject's peak, at the site that the user named or that the data suggest."""

import numpy as np
import pandas as pd

from ..._inputs import response_start, time_window
from ...effects import Effects
from ...report import PeakSite
from ...trials import Reliability, measure_averages, measure_peak
from ..running import (
    ProcessedSubjects,
    SubjectRecord,
    channels_of,
    compared_references,
    join_subject_tables,
)
from ._aligned import AlignedAverages

_FEWEST_SAMPLES = 5  # of a window that is found


def _around(times: np.ndarray, inside: np.ndarray) -> tuple[float, float]:
    """Return the span of some samples, widened so that it can hold a peak."""
    margin = max(_FEWEST_SAMPLES - len(inside), 0)
    first, last = max(inside[0] - margin, 0), min(inside[-1] + margin, len(times) - 1)
    return float(times[first]), float(times[last])


def _largest_response(pooled: np.ndarray, times: np.ndarray) -> tuple[int, np.ndarray]:
    """Return the channel of the largest deflection, and its half-height samples."""
    after = time_window(times, response_start(times, None), None)
    sizes = np.abs(pooled[:, after])
    channel, sample = np.unravel_index(sizes.argmax(), sizes.shape)
    peak = after.start + sample
    height = pooled[channel, peak]
    is_low = pooled[channel] * np.sign(height) < abs(height) / 2
    stretch = np.cumsum(is_low)  # constant between two low samples
    return int(channel), np.flatnonzero((stretch == stretch[peak]) & ~is_low)


def choose_site(
    processed: ProcessedSubjects, aligned: AlignedAverages, effects: Effects | None
) -> tuple[PeakSite, str]:
    """Return the channel and window for peaks, and the reason for that choice."""
    settings, times = processed.settings, aligned.cohort.times
    if settings.subject.site is not None:
        return settings.subject.site, ""
    names, samples = aligned.cohort.ch_names, np.arange(len(times))
    for name, (channels, tmin, tmax, polarity) in settings.group.components.items():
        first = channels_of(channels)[0]
        if first in names and times[0] <= tmin and tmax <= times[-1]:
            window = samples[time_window(times, tmin, tmax)]
            site = PeakSite(first, *_around(times, window), polarity)
            return site, f"the first channel of the component {name}"

    pooled = aligned.cohort.data.mean(axis=(0, 1))  # (channel, time)
    if effects is not None and len(effects.table):
        clearest = effects.table.loc[effects.table.p_value.idxmin()]
        channel, why = names.index(clearest.channel), "the place of the clearest effect"
        inside = samples[time_window(times, clearest.onset, clearest.offset)]
    else:
        channel, inside = _largest_response(pooled, times)
        why = "the place of the largest response to both conditions together"
    # One sign for everyone, so that no one's N1 stands beside another's P3.
    polarity = settings.group.polarity
    if polarity == "abs":
        polarity = "pos" if pooled[channel, inside].mean() >= 0 else "neg"
    return PeakSite(names[channel], *_around(times, inside), polarity), why


def _peaks_of_averages(record: SubjectRecord, row: int, site: PeakSite) -> pd.DataFrame:
    tmin = response_start(record.times, site.tmin)
    peaks = [
        measure_peak(
            evoked, [site.channel], tmin=tmin, tmax=site.tmax, polarity=site.polarity
        ).to_data_frame()
        for evoked in record.evokeds
    ]
    table = pd.concat(peaks, ignore_index=True)
    if record.trials is None:
        return table.assign(condition=record.conditions, n_trials=record.nave)
    # The SNR of an average is (power - noise) / noise, with its squared error as noise.
    window = time_window(record.times, tmin, site.tmax)
    noise = np.mean(record.trials.errors[:, row, window].astype(float) ** 2, axis=1)
    power = np.mean(record.averages[:, row, window] ** 2, axis=1)
    counts = {
        "condition": record.conditions,
        "n_trials": record.trials.n_read,
        "n_kept": record.trials.n_kept,
        "min_degree": 0,
        "snr_all": np.nan,
        "snr_kept": (power - noise) / np.where(noise == 0, np.inf, noise),
        "efficiency": np.nan,
    }
    return pd.DataFrame(counts).join(table)


def gather_peaks(
    processed: ProcessedSubjects, site: PeakSite
) -> tuple[pd.DataFrame, Reliability | None]:
    """Return all subjects' peaks and reliability, from trials or else from averages."""
    peaks, measures = {}, {}
    for name, record in processed.records.items():
        if record.peaks is not None:
            peaks[name], measures[name] = record.peaks, record.measures
        elif (row := record.row_of(site.channel)) is not None:
            peaks[name] = _peaks_of_averages(record, row, site)
            measures[name] = measure_averages(
                dict(zip(record.conditions, record.evokeds, strict=True)),
                site.channel,
                references=compared_references(record.info, site.channel),
                **site.options,
            )
    if not measures:
        return join_subject_tables(peaks), None
    reliability = Reliability(
        measures=join_subject_tables(measures),
        subjects=list(processed.records),
        params=site.options,
    )
    return join_subject_tables(peaks), reliability
