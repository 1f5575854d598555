"""The group's results, from the subjects' stored ones."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._inputs import channel_types, common_channels, common_times, drawing_coordinates
from .._io import read_result
from ..connectivity import (
    CommonGrid,
    GroupNetwork,
    LinkCourses,
    LinkEstimator,
    LinkRule,
    label_courses,
    pool_network,
    split_groups,
)
from ..recordings import name_subjects
from ._settings import Settings

Records = dict[str, dict[str, Any]]


def having(records: Records, key: str) -> Records:
    """Return the subjects for whom a step was done."""
    return {name: own for name, own in records.items() if own.get(key) is not None}


def stacked(records: Records, key: str) -> pd.DataFrame:
    """Join the subjects' tables of one step."""
    tables = {}
    for name, record in having(records, key).items():
        own = record[key]
        tables[name] = own if isinstance(own, pd.DataFrame) else own.to_data_frame()
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=["subject", None]).reset_index("subject")
    return table.reset_index(drop=True)


def _evokeds(record: dict[str, Any], conditions: list[str]) -> list[mne.Evoked]:
    stored = record["averages"]
    return [
        mne.EvokedArray(
            data, stored["info"], stored["first_time"], condition, nave, verbose=False
        )
        for data, condition, nave in zip(
            stored["data"], conditions, stored["nave"], strict=True
        )
    ]


def subject_averages(
    records: Records, conditions: list[str]
) -> dict[str, list[mne.Evoked]]:
    """Return each subject's average of both conditions."""
    with_averages = having(records, "averages")
    return {
        name: _evokeds(record, conditions) for name, record in with_averages.items()
    }


def channel_waveforms(
    records: Records, settings: Settings
) -> tuple[np.ndarray, np.ndarray]:
    """Return common times, and (subject, condition, time) averages at the channel."""
    own = {}
    for name, record in having(records, "averages").items():
        stored = record["averages"]
        names, sfreq = stored["info"]["ch_names"], stored["info"]["sfreq"]
        if settings.channel in names:
            data = stored["data"][:, names.index(settings.channel)]
            own[name] = stored["first_time"] + np.arange(data.shape[1]) / sfreq, data
    if not own:
        return np.zeros(0), np.zeros((0, 2, 0))
    times = common_times({name: own_times for name, (own_times, _) in own.items()})
    return times, np.array(
        [[np.interp(times, t, row) for row in data] for t, data in own.values()]
    )


def build_network(
    records: Records,
    settings: Settings,
    info: mne.Info,
    windows: Any,
    alpha: float,
    groups: dict[str, str] | None = None,
) -> GroupNetwork:
    """Compare the conditions, or the groups on the conditions' difference."""
    records = name_subjects(having(records, "link_layout"))
    layouts = {name: record["link_layout"] for name, record in records.items()}
    names = common_channels(
        {n: own["ch_names"] for n, own in layouts.items()}, minimum=2
    )
    labels, group_of = (
        split_groups(groups, list(records)) if groups else (settings.conditions, {})
    )

    def courses() -> Iterator[LinkCourses]:
        for name, record in records.items():
            links = read_result(record["path"])["links"]
            own = list(zip(links["values"].astype(float), links["erps"], strict=True))
            ch_names, times = layouts[name]["ch_names"], layouts[name]["times"]
            yield from label_courses(name, group_of.get(name), ch_names, times, own)

    accuracy = None
    if settings.decoding:
        centres = common_times(
            {name: own["accuracy"][0] for name, own in layouts.items()}
        )
        curves = [np.interp(centres, *own["accuracy"]) for own in layouts.values()]
        accuracy = np.array([centres, np.mean(curves, axis=0)])
    grid = CommonGrid(
        labels=labels,
        n_records=2 * len(records),
        bands=settings.bands,
        ch_names=names,
        times=common_times({name: own["times"] for name, own in layouts.items()}),
        positions=drawing_coordinates(info, names),
        ch_type=channel_types(info, names)[0],
        accuracy=accuracy,
    )
    params = asdict(LinkEstimator(settings.bands)) | {
        "conditions": settings.conditions,
        "n_trials": {name: own["n_trials"] for name, own in layouts.items()},
    }
    rule = LinkRule(seed=settings.seed, alpha=alpha, paired=not groups)
    return pool_network(courses(), grid, windows, rule, params)
