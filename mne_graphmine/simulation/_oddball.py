"""Oddball experiments with known truth, for one subject or a cohort."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne.utils import verbose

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
class _Component:
    latency: float
    width: float
    amplitudes: tuple[float, float]  # for standards and for targets
    position: tuple[float, float, float]  # of the right one of two mirrored dipoles
    moment: tuple[float, float, float]


_COMPONENTS = {
    "n1": _Component(0.10, 0.020, (-5e-6, -6e-6), (0.45, 0.05, 0.2), (-0.1, 0.5, 1.0)),
    "p3": _Component(0.35, 0.060, (2e-6, 12e-6), (0.2, -0.3, 0.4), (0.0, -0.6, 1.0)),
}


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
        Seeds a person's own amplitudes, latencies and dipoles. None is the typical
        person.
    rng : int | numpy.random.Generator | None
        Seeds the trials.
    %(verbose)s

    Returns
    -------
    Simulation
        The metadata have ``artifact``, ``n1_latency`` and ``p3_latency``.
    """
    check_number("n_standard", n_standard, 0, whole=True)
    check_number("n_target", n_target, int(not n_standard), whole=True)
    check_number("sfreq", sfreq, 0, strict=True)
    check_number("tmax", tmax, tmin, strict=True)
    check_number("artifact_fraction", artifact_fraction, 0, 1)
    for name, value in {"noise": noise, "jitter": jitter}.items():
        check_number(name, value, 0)
    rng = np.random.default_rng(rng)
    info = make_info(channels, sfreq)
    n = n_standard + n_target
    size = 64.0 * n * len(info["ch_names"]) * (tmax - tmin) * sfreq
    check_memory(size, f"Simulating {n} trials", "Ask for fewer trials or channels.")
    times = np.arange(round(tmin * sfreq), round(tmax * sfreq) + 1) / sfreq
    is_target = rng.permutation(np.arange(n) < n_target)

    metadata = {"artifact": np.zeros(n, dtype=bool)}
    for members in (np.flatnonzero(is_target), np.flatnonzero(~is_target)):
        chosen = rng.permutation(members)[: round(artifact_fraction * len(members))]
        metadata["artifact"][chosen] = True
    clean = np.zeros((n, len(info["ch_names"]), len(times)))
    person = np.random.default_rng(subject)
    for name, component in _COMPONENTS.items():
        size, delay, *tilt = person.standard_normal(5) * (subject is not None)
        mirror = np.array([[1, 1, 1], [-1, 1, 1]])
        moments = mirror * component.moment + 0.15 * np.array(tilt)
        pattern = topography(info, mirror * component.position, moments)
        spread = jitter if name == "p3" else jitter / 5
        latencies = component.latency * (1 + 0.07 * delay) + rng.normal(0, spread, n)
        amplitudes = np.take(component.amplitudes, is_target) * np.exp(0.25 * size)
        course = amplitudes[:, None] * gaussian_peaks(times, latencies, component.width)
        clean += response * pattern[:, None] * course[:, None]
        metadata[f"{name}_latency"] = latencies

    data = background(info, n, len(times), rng)
    data[metadata["artifact"]] *= artifact_scale
    if coupling is not None:
        data[is_target] += coupled_bursts(coupling, info, times, n_target, rng=rng)
    samples = (1 + np.arange(n)) * 2 * len(times)
    events = np.column_stack([samples, np.zeros(n, dtype=int), 1 + is_target])
    present = {name: code for name, code in _EVENT_ID.items() if code in events[:, 2]}
    epochs = mne.EpochsArray(
        clean + noise * data,
        info,
        events,
        times[0],
        present,
        baseline=(None, 0) if times[0] < 0 <= times[-1] else None,
        metadata=pd.DataFrame(metadata),
        verbose=False,
    )
    truth = {
        name: mne.EvokedArray(
            clean[events[:, 2] == code].mean(axis=0), info, times[0], comment=name
        )
        for name, code in present.items()
    }
    return Simulation(epochs, truth)


def simulate_cohort(
    n_subjects: int = 17, *, visit: int = 0, rng: Seed = None, **options: Any
) -> dict[str, mne.BaseEpochs]:
    """Simulate an oddball task in a group of people who differ from each other.

    Parameters
    ----------
    n_subjects : int
        The number of people.
    visit : int
        The same integer ``rng`` with another visit gives the same people with new
        trials.
    rng : int | numpy.random.Generator | None
        Seeds the people and their trials.
    **options
        Passed to :func:`simulate_oddball`, such as ``n_target`` or ``coupling``.

    Returns
    -------
    dict of mne.Epochs
        Keyed ``sim-01``, ``sim-02`` and so on.
    """
    check_number("n_subjects", n_subjects, 1, whole=True)
    check_number("visit", visit, 0, whole=True)
    people = np.random.default_rng(rng).integers(2**62, size=n_subjects).tolist()
    return {
        f"sim-{number:02d}": simulate_oddball(
            subject=person, rng=np.random.default_rng([person, visit + 1]), **options
        ).epochs
        for number, person in enumerate(people, start=1)
    }
