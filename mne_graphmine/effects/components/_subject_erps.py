"""One subject's rows of the table of ERP measures."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import mne
import numpy as np

from ..._inputs import (
    channel_types,
    is_flat,
    load_average,
    load_trials,
    split_conditions,
    time_window,
    warn_copied_trials,
)
from ..._runtime import InputError, name_list, warn
from ._components import Component, ComponentRequest, name_channels
from ._waveform_measures import (
    fractional_area_latency,
    local_peak,
    standardised_measurement_error,
)


@dataclass(frozen=True)
class Response:
    """One subject's response to one condition, over one component's good channels."""

    times: np.ndarray
    waveform: np.ndarray  # (n_times,); NaN if no channel is good
    trials: np.ndarray | None  # (n_trials, n_times); None for an Evoked
    n_trials: int
    n_channels: int


@dataclass
class _Row:
    """The measured columns of the table."""

    n_trials: int
    mean_amplitude: float = np.nan
    peak_amplitude: float = np.nan
    peak_latency: float = np.nan
    fractional_area_latency: float = np.nan
    sme: float = np.nan
    flag: str = ""


@dataclass(frozen=True)
class Measured:
    """What is kept of a response after its trials are freed."""

    condition: str
    component: Component
    row: _Row
    times: np.ndarray
    waveform: np.ndarray


@contextmanager
def about_component(name: str) -> Iterator[None]:
    """Put the component's name before the errors raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Component '{name}': {error}") from error


def _good_channels(info: mne.Info, component: Component) -> list[str]:
    """Return the component's channels that are not marked bad in this recording."""
    ch_types = set(channel_types(info, component.channels))
    if ch_types != {component.ch_type}:
        raise InputError(
            f"Its channels are of the type {name_list(sorted(ch_types))} here, and "
            f"'{component.ch_type}' in the first subject. Use set_channel_types."
        )
    return [name for name in component.channels if name not in info["bads"]]


def _response_of_average(evoked: mne.Evoked, component: Component) -> Response:
    channels = _good_channels(evoked.info, component)
    waveform = np.full(len(evoked.times), np.nan)
    if channels:
        data = load_average(evoked, channels)
        waveform = data.mean(axis=0)
        flat_channels = np.array(channels)[is_flat(data)]
        if len(flat_channels):
            warn(
                f"Channel {name_list(flat_channels)} is flat, which shrinks component "
                f"'{component.name}'. Add it to info['bads']."
            )
    return Response(evoked.times, waveform, None, int(evoked.nave), len(channels))


def _responses_of_trials(
    epochs: mne.BaseEpochs, component: Component
) -> dict[str, Response]:
    channels = _good_channels(epochs.info, component)
    # (trial, time): the channels are pooled first, as their noise is correlated
    pooled = np.full((len(epochs), len(epochs.times)), np.nan)
    if channels:
        trials = load_trials(epochs, channels, min_trials=1)
        pooled = trials.data.mean(axis=1)
        n_flat = is_flat(trials.data).any(axis=1).sum()
        if n_flat:
            warn(
                f"{n_flat} trial(s) are flat in a channel of component "
                f"'{component.name}', which shrinks it. Drop them, or add the channel "
                "to info['bads']."
            )
        warn_copied_trials(trials, "so the SME is too small")
    return {
        condition: Response(
            times=epochs.times,
            waveform=pooled[members].mean(axis=0),
            trials=pooled[members],
            n_trials=len(members),
            n_channels=len(channels),
        )
        for condition, members in split_conditions(epochs).items()
    }


def measure_response(response: Response, component: Component, fraction: float) -> _Row:
    """Take all measures of one response, and flag those that are doubtful."""
    window = time_window(response.times, component.tmin, component.tmax, minimum=2)
    row = _Row(response.n_trials)
    if response.n_channels == 0:
        row.flag = "no channel"
        return row
    flags = []
    if response.n_channels < len(component.channels):
        flags.append("bad channel")

    in_window = response.waveform[window]
    row.mean_amplitude = float(in_window.mean())
    row.peak_amplitude, row.peak_latency, peak_flag = local_peak(
        response.waveform, response.times, window, component.polarity
    )
    if peak_flag:
        flags.append(peak_flag)
    if peak_flag != "flat":
        row.fractional_area_latency = fractional_area_latency(
            in_window, response.times[window], component.polarity, fraction
        )
        if np.isnan(row.fractional_area_latency):
            flags.append("no area")
    if response.trials is not None:
        row.sme = standardised_measurement_error(response.trials[:, window])
        if response.n_trials == 1:
            flags.append("one trial")
    row.flag = "; ".join(flags)
    return row


def measure_recording(
    recording: mne.BaseEpochs | list[mne.Evoked],
    conditions: list[str],
    components: list[Component],
    fraction: float,
) -> list[Measured]:
    """Measure one subject, by condition and then by component."""
    measured = []
    for component in components:
        with about_component(component.name):
            if isinstance(recording, list):
                responses = {
                    condition: _response_of_average(evoked, component)
                    for condition, evoked in zip(conditions, recording, strict=True)
                }
            else:
                responses = _responses_of_trials(recording, component)
            for condition, response in responses.items():
                row = measure_response(response, component, fraction)
                measured.append(
                    Measured(
                        condition,
                        component,
                        row,
                        response.times,
                        response.waveform,
                    )
                )
    return sorted(measured, key=lambda item: conditions.index(item.condition))


def name_components(
    requests: list[ComponentRequest], recording: mne.BaseEpochs | list[mne.Evoked]
) -> list[Component]:
    """Name each component's channels, from the first subject's recording."""
    info = recording[0].info if isinstance(recording, list) else recording.info
    components = []
    for request in requests:
        with about_component(request.name):
            components.append(name_channels(request, info))
    return components
