"""Power, phase locking and coupling, from each subject's single trials."""

from dataclasses import replace
from functools import partial
from typing import Any

import mne
import numpy as np

from .._inputs import (
    Trials,
    channel_indices,
    is_flat,
    names_of_type,
    warn_copied_trials,
)
from .._runtime import InputError, display_unit, name_list, warn
from ..cohort import (
    Average,
    SubjectTrials,
    pick_search_channels,
    subject_recording,
)
from ..connectivity.phase import (
    refuse_bare_trials,
    warn_if_rectified,
)
from ._conventions import Conventions
from ._data import (
    Maps,
    SignalData,
    checksum_of,
    collect,
    precision_for,
    stack,
)
from ._descriptions import Connectivity, Power, Spectral, to_settings
from ._estimator import Estimator, eog_trials
from ._layout import Layout
from ._nodes import Nodes, placed_info
from ._rivals import measure_rivals
from ._selection import Selection
from ._transform import Transform

_OUT_OF_SCALE = 40  # dB from the median subject: a hundred times the amplitude


def _open_trials(subject: Any, conditions: list[str]) -> mne.BaseEpochs:
    refuse_bare_trials(subject)
    subject = subject() if callable(subject) else subject
    if not isinstance(subject, mne.BaseEpochs):
        subject = subject_recording(subject, conditions)
    if isinstance(subject, list):
        raise InputError(
            "Power, phase locking and coupling need single trials, and these are "
            "averages. Pass Epochs, or time-frequency or connectivity objects."
        )
    return subject


def _shared_eog(cohort: SubjectTrials) -> list[str]:
    """Return the EOG channels that are good in every subject, and are not searched."""
    infos = [survey.info for survey in cohort.surveys.values()]
    good = [set(names_of_type(info, ["eog"])) - set(info["bads"]) for info in infos]
    return sorted(set.intersection(*good) - set(cohort.ch_names))


def _live_channels(trials: Trials, drawn: list[np.ndarray]) -> np.ndarray:
    """Mark the channels that vary in at least two trials of every condition."""
    varies = ~is_flat(trials.data)
    is_live = np.all([varies[indices].sum(axis=0) > 1 for indices in drawn], axis=0)
    if not is_live.all():
        flat = name_list(np.array(trials.ch_names)[~is_live])
        warn(f"Channel {flat} is flat, and is left out. Add it to info['bads'].")
    return is_live


class _TrialSignal:
    """One signal of a cohort's trials, with all that was decided for it."""

    def __init__(
        self, named: dict[str, Any], signal: Spectral, selection: Selection
    ) -> None:
        self.signal = signal
        self.are_links = isinstance(signal, Connectivity)
        induced = getattr(signal, "induced", False)
        self.cohort = cohort = SubjectTrials(
            named,
            selection.conditions,
            lambda subject: _open_trials(subject, selection.conditions),
            lambda info: pick_search_channels(info, selection.picks),
            minimum=2 if self.are_links else 1,
            seed=selection.seed,
        )
        # Only the mean of the trials' own dB is the same for any number of them.
        if induced or not isinstance(signal, Power):
            cohort.match(across=selection.compares_subjects)
        lowpass = min(survey.info["lowpass"] for survey in cohort.surveys.values())
        self.transform = Transform.plan(signal, cohort.times, lowpass, selection)
        self.estimate = Estimator(
            self.transform, signal.over_time, induced, selection.n_jobs
        )
        self.freqs = self.transform.bank(cohort.times).centres
        self.times = self.transform.times
        if not signal.over_time:
            self.times = self.times.mean(keepdims=True)
        self.eog_names = _shared_eog(cohort)

        n_places = n_channels = len(cohort.ch_names)
        if self.are_links:
            n_places = n_channels * (n_channels - 1) // 2
        shape = n_places, len(self.freqs), len(self.times)
        precision_for(len(named), len(selection.conditions), shape)
        self.info = placed_info(
            [s.info for s in cohort.surveys.values()], cohort.ch_names
        )
        self.nodes = Nodes.from_info(self.info, cohort.ch_names, selection)
        self.checksums: list[int] = []
        self.averages: list[Average] = []
        self.eog: list[list[np.ndarray]] = []

    def _values(self, data: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self.estimate(data, times, self.signal.quantity)[0]

    def read(self, name: str) -> list[Maps]:
        """Estimate one subject's conditions, and note what the group's checks need."""
        trials, drawn = self.cohort.read(name)
        warn_copied_trials(trials, "which inflates phase locking and coupling")
        warn_if_rectified(trials)
        is_live = _live_channels(trials, drawn)
        average = trials.data.mean(axis=0)
        self.checksums.append(checksum_of(average))
        if sensors := self.nodes.sensors:
            info = trials.epochs.info
            passband = info["highpass"], info["lowpass"]
            self.averages.append(Average(sensors, average, trials.times, 1, passband))
        if self.eog_names and not self.are_links:
            eog = eog_trials(trials, self.eog_names)
            self.eog.append([self._values(eog[each], trials.times) for each in drawn])

        data = trials.data if is_live.all() else trials.data[:, is_live]
        names = np.array(trials.ch_names)[is_live].tolist()
        if len(names) < 1 + self.are_links:
            raise InputError("Too few channels are not flat. Leave this subject out.")
        return [
            Maps(self._values(data[each], trials.times), names, self.times, len(each))
            for each in drawn
        ]


def _warn_of_units(subjects: list[str], power: np.ndarray) -> None:
    levels = power.reshape(len(power), -1).mean(axis=1)
    if (is_odd := np.abs(levels - np.median(levels)) > _OUT_OF_SCALE).any():
        warn(
            f"The power of subject {name_list(np.array(subjects)[is_odd])} is over "
            f"{_OUT_OF_SCALE} dB from what is typical. Check its unit."
        )


def signal_of_trials(
    named: dict[str, Any], signal: Spectral, selection: Selection
) -> SignalData:
    """Estimate each subject's values, with one subject's trials in memory at a time."""
    source = _TrialSignal(named, signal, selection)
    transform, info = source.transform, source.info
    stacked = stack(collect(named, source.read), are_links=source.are_links)
    nodes = source.nodes.select(stacked.names)
    if signal.quantity == "power" and selection.compares_subjects:
        _warn_of_units(list(named), stacked.data)
    conventions = {}
    if source.averages:
        learnt = Conventions.learn(source.averages, source.averages[0].sensors)
        if selection.compares_subjects:
            learnt.warn_if_mixed(rereferenced=False)
        conventions = learnt.to_state()

    layout = Layout(
        quantity=signal.quantity,
        nodes=nodes,
        times=source.times,
        unit=display_unit(signal.quantity),
        freqs=source.freqs,
        bands=transform.bands,
        links=stacked.links,
        span=None if signal.over_time else tuple(transform.times[[0, -1]]),
        baseline=transform.baseline,
        is_magnitude=signal.baseline is None and signal.quantity != "signed_wpli",
    )
    resolved: dict[str, Any] = {
        "freqs": transform.freqs,
        "n_cycles": transform.n_cycles,
        "baseline": transform.baseline,
    }
    if source.are_links:
        resolved["bands"] = transform.bands
    rivals = partial(
        measure_rivals, source.cohort, source.estimate, layout, source.eog_names
    )
    return SignalData(
        subjects=list(named),
        data=stacked.data,
        n_trials=stacked.n_trials,
        checksums=source.checksums,
        layout=layout,
        window=layout.after_baseline(selection.tmin),
        info=mne.pick_info(info, channel_indices(info, nodes.names), verbose=False),
        eog=np.array(source.eog) if source.eog else None,
        conventions=conventions,
        settings=to_settings(replace(signal, **resolved)),
        measure_rivals=rivals if source.are_links else None,
    )
