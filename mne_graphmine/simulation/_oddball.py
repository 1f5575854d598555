"""Oddball experiments with known truth, for one subject or a cohort."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._runtime import Seed, check_memory, check_number
from ._coupling import Coupling, coupled_bursts
from ._head import background, make_info, topography

_EVENT_ID = {"standard": 1, "target": 2}


@dataclass(frozen=True)
class Simulation:
    """Simulated trials and the truth behind them.

    Attributes
    ----------
    epochs : mne.Epochs
        The trials, with their true values in ``metadata``.
    truth : dict of mne.Evoked
        Each condition's average without the noise.
    """

    epochs: mne.BaseEpochs
    truth: dict[str, mne.Evoked]


@dataclass(frozen=True)
class _DipoleComponent:
    """A Gaussian deflection from two dipoles that mirror each other."""

    latency: float  # seconds
    width: float  # its SD in seconds
    jitter_divisor: float  # its latency varies this many times less than the P3's
    standard_amplitude: float  # volts, at the electrode where it is largest
    target_amplitude: float
    position: tuple[float, float, float]  # of the right dipole, in head radii
    moment: tuple[float, float, float]


_COMPONENTS = {
    "n1": _DipoleComponent(
        latency=0.10,
        width=0.020,
        jitter_divisor=5,
        standard_amplitude=-5e-6,
        target_amplitude=-6e-6,
        position=(0.45, 0.05, 0.2),
        moment=(-0.1, 0.5, 1.0),
    ),
    "p3": _DipoleComponent(
        latency=0.35,
        width=0.060,
        jitter_divisor=1,
        standard_amplitude=2e-6,
        target_amplitude=12e-6,
        position=(0.2, -0.3, 0.4),
        moment=(0.0, -0.6, 1.0),
    ),
}
_RIGHT_AND_LEFT = np.array([[1, 1, 1], [-1, 1, 1]])  # turns a vector into the pair


@dataclass(frozen=True)
class _Traits:
    """How one subject's component differs from the typical one."""

    amplitude_factor: float = 1.0
    latency_factor: float = 1.0
    tilt: np.ndarray | float = 0.0  # added to both dipoles' moments


def _draw_traits(subject: int | None) -> dict[str, _Traits]:
    """Return a subject's traits for each component; None is the typical subject."""
    if subject is None:
        return dict.fromkeys(_COMPONENTS, _Traits())
    rng = np.random.default_rng(subject)
    traits = {}
    for name in _COMPONENTS:
        traits[name] = _Traits(
            amplitude_factor=np.exp(0.25 * rng.standard_normal()),
            latency_factor=1 + 0.07 * rng.standard_normal(),
            tilt=0.15 * rng.standard_normal(3),
        )
    return traits


def _choose_artifacts(
    is_target: np.ndarray, fraction: float, rng: np.random.Generator
) -> np.ndarray:
    """Mark the same share of the targets and of the standards, at random."""
    is_artifact = np.zeros(len(is_target), dtype=bool)
    for trials in (np.flatnonzero(is_target), np.flatnonzero(~is_target)):
        n_artifacts = round(fraction * len(trials))
        is_artifact[rng.permutation(trials)[:n_artifacts]] = True
    return is_artifact


def gaussian_peaks(
    times: np.ndarray, latencies: np.ndarray, width: float
) -> np.ndarray:
    """Return one unit Gaussian deflection for each latency."""
    return np.exp(-0.5 * ((times - latencies[:, None]) / width) ** 2)


@verbose
def simulate_oddball(
    n_standard: int = 160,
    n_target: int = 40,
    *,
    channels: int | Sequence[str] = 32,
    sfreq: float = 128.0,
    tmin: float = -0.2,
    tmax: float = 0.8,
    response: float = 1.0,
    noise: float = 10e-6,
    jitter: float = 0.025,
    artifact_fraction: float = 0.0,
    artifact_scale: float = 5.0,
    coupling: Coupling | None = None,
    subject: int | None = None,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> Simulation:
    """Simulate the EEG epochs of an oddball task.

    Dipole pairs in a three-shell head give a fronto-central N1 at 100 ms and a
    parietal P3 at 350 ms, six times larger in targets. The noise has a 1/f spectrum
    with an alpha peak, and the spatial correlation of dipoles all over the brain.
    Potentials are against infinity.

    Parameters
    ----------
    n_standard, n_target : int
        The trial counts. The order is random.
    channels : 19 | 32 | 64 | list of str
        A cap, or labels of the 10-05 system.
    sfreq : float
        The sampling rate in Hz.
    tmin, tmax : float
        The epoch in seconds. Its pre-stimulus mean is subtracted.
    response : float
        Scales both components; 0 gives pure noise.
    noise : float
        The SD of the noise in volts.
    jitter : float
        The SD of the P3's latency in seconds. The N1 has a fifth of it.
    artifact_fraction, artifact_scale : float
        This share of each condition's trials has this many times the noise.
    coupling : Coupling | None
        Lagged coupling to plant in the target trials.
    subject : int | None
        Seeds a subject's own amplitudes, latencies and dipoles. None is the typical
        subject.
    rng : int | numpy.random.Generator | None
        Seeds the trials.
    %(verbose)s

    Returns
    -------
    Simulation
        The metadata have ``artifact``, ``n1_latency`` and ``p3_latency``.
    """
    check_number("n_standard", n_standard, 0, whole=True)
    fewest_targets = 1 if n_standard == 0 else 0
    check_number("n_target", n_target, fewest_targets, whole=True)
    check_number("sfreq", sfreq, 0, strict=True)
    check_number("tmax", tmax, tmin, strict=True)
    check_number("artifact_fraction", artifact_fraction, 0, 1)
    check_number("noise", noise, 0)
    check_number("jitter", jitter, 0)
    rng = np.random.default_rng(rng)
    info = make_info(channels, sfreq)
    n_trials = n_standard + n_target
    n_channels = len(info["ch_names"])
    check_memory(
        64.0 * n_trials * n_channels * (tmax - tmin) * sfreq,
        f"Simulating {n_trials} trials",
        "Ask for fewer trials or channels.",
    )
    times = np.arange(round(tmin * sfreq), round(tmax * sfreq) + 1) / sfreq
    is_target = rng.permutation(np.arange(n_trials) < n_target)
    is_artifact = _choose_artifacts(is_target, artifact_fraction, rng)
    metadata = {"artifact": is_artifact}

    # Each component is a (channel,) pattern times a (trial, time) course.
    clean = np.zeros((n_trials, n_channels, len(times)))
    for name, traits in _draw_traits(subject).items():
        component = _COMPONENTS[name]
        positions = _RIGHT_AND_LEFT * component.position
        moments = _RIGHT_AND_LEFT * component.moment + traits.tilt
        pattern = topography(info, positions, moments)

        lags = rng.normal(0, jitter / component.jitter_divisor, n_trials)
        latencies = component.latency * traits.latency_factor + lags
        amplitudes = traits.amplitude_factor * np.where(
            is_target, component.target_amplitude, component.standard_amplitude
        )
        course = amplitudes[:, None] * gaussian_peaks(times, latencies, component.width)
        clean += response * pattern[:, None] * course[:, None]
        metadata[f"{name}_latency"] = latencies

    # What is not locked to the stimulus, in standard deviations of the noise.
    ongoing = background(info, n_trials, len(times), rng)
    ongoing[is_artifact] *= artifact_scale
    if coupling is not None:
        ongoing[is_target] += coupled_bursts(coupling, info, times, n_target, rng=rng)

    onsets = np.arange(1, n_trials + 1) * 2 * len(times)  # two epoch lengths apart
    codes = np.where(is_target, _EVENT_ID["target"], _EVENT_ID["standard"])
    events = np.column_stack([onsets, np.zeros_like(onsets), codes])
    event_id = {name: code for name, code in _EVENT_ID.items() if code in codes}
    has_baseline = times[0] < 0 <= times[-1]
    epochs = mne.EpochsArray(
        clean + noise * ongoing,
        info,
        events=events,
        tmin=times[0],
        event_id=event_id,
        baseline=(None, 0) if has_baseline else None,
        metadata=pd.DataFrame(metadata),
        verbose=False,
    )
    truth = {}
    for name, code in event_id.items():
        average = clean[codes == code].mean(axis=0)
        truth[name] = mne.EvokedArray(average, info, tmin=times[0], comment=name)
    return Simulation(epochs, truth)


def simulate_cohort(
    n_subjects: int = 17, *, visit: int = 0, rng: Seed = None, **options: Any
) -> dict[str, mne.BaseEpochs]:
    """Simulate an oddball task in a group of subjects who differ from each other.

    Parameters
    ----------
    n_subjects : int
        The number of subjects.
    visit : int
        The same integer ``rng`` with another visit gives the same subjects with new
        trials.
    rng : int | numpy.random.Generator | None
        Seeds the subjects and their trials.
    **options
        Passed to :func:`simulate_oddball`, such as ``n_target`` or ``coupling``.

    Returns
    -------
    dict of mne.Epochs
        Keyed ``sim-01``, ``sim-02`` and so on.
    """
    check_number("n_subjects", n_subjects, 1, whole=True)
    check_number("visit", visit, 0, whole=True)
    seeds = np.random.default_rng(rng).integers(2**62, size=n_subjects).tolist()
    cohort = {}
    for number, seed in enumerate(seeds, start=1):
        # From 1, since [seed, 0] would repeat the draws of the subject's traits.
        trial_rng = np.random.default_rng([seed, visit + 1])
        simulation = simulate_oddball(subject=seed, rng=trial_rng, **options)
        cohort[f"sim-{number:02d}"] = simulation.epochs
    return cohort
