"""Time windows and frequency bands."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._runtime import InputError, check_number

Interval: TypeAlias = tuple[float | None, float | None]
Bands: TypeAlias = Mapping[str, tuple[float, float]] | Sequence[str] | str


def sampling_interval(times: np.ndarray) -> float:
    """Return the seconds between evenly spaced samples; 0 if there is only one."""
    if len(times) < 2:
        return 0.0
    return (times[-1] - times[0]) / (len(times) - 1)


def same_times(times: np.ndarray, other: np.ndarray) -> bool:
    """Tell whether two time axes are equal but for rounding."""
    return len(times) == len(other) and np.allclose(times, other, atol=1e-6)


def describe_timing(inst: Any) -> str:
    """Write the span and the sampling rate of Epochs or an Evoked, for a message."""
    return f"{inst.times[0]:g} to {inst.times[-1]:g} s at {inst.info['sfreq']:g} Hz"


def time_window(
    times: np.ndarray,
    tmin: float | None,
    tmax: float | None,
    *,
    minimum: int = 1,
    name: str = "window",
) -> slice:
    """Return the samples from the one nearest ``tmin`` to that nearest ``tmax``.

    This is the rule of MNE's ``crop``. A limit up to one sample outside the epoch
    is accepted, so that 1 s is valid for an epoch that ends at 0.992 s.
    """
    start = times[0] if tmin is None else tmin
    stop = times[-1] if tmax is None else tmax
    check_number("tmin", start)
    check_number("tmax", stop)
    slack = 1.001 * sampling_interval(times)
    if not times[0] - slack <= start <= stop <= times[-1] + slack:
        raise InputError(
            f"The {name} {start:g} to {stop:g} s is not an interval inside the data. "
            f"Choose times from {times[0]:g} to {times[-1]:g} s (in seconds, the "
            "earlier first)."
        )
    first = int(np.abs(times - start).argmin())
    last = int(np.abs(times - stop).argmin())
    n_samples = last - first + 1
    if n_samples < minimum:
        raise InputError(
            f"The {name} {start:g} to {stop:g} s has {n_samples} sample(s), "
            f"and at least {minimum} are needed. Widen it."
        )
    return slice(first, last + 1)


def response_start(times: np.ndarray, tmin: float | None) -> float | None:
    """Default ``tmin`` to the stimulus, where the epoch spans it."""
    if tmin is None and times[0] < 0 < times[-1]:
        return 0.0
    return tmin


def baseline_window(
    times: np.ndarray, baseline: Interval, *, minimum: int = 2
) -> slice:
    """Return the samples of a baseline, explaining a missing pre-stimulus interval."""
    if np.asarray(baseline).shape != (2,):
        raise TypeError(f"baseline must be (start, stop) in s, got {baseline!r}.")
    start, stop = baseline
    if start is None and stop is not None and stop <= times[0]:
        raise InputError(
            f"The data have no pre-stimulus interval for baseline={baseline!r}. "
            f"Choose a baseline from {times[0]:g} to {times[-1]:g} s, or cut longer "
            "epochs."
        )
    return time_window(times, start, stop, minimum=minimum, name="baseline")


def check_band(
    name: str, band: Sequence[float], sfreq: float, *, lowpass: bool = False
) -> tuple[float, float]:
    """Check one ``(low, high)`` pair in Hz against the Nyquist frequency.

    With ``lowpass``, the low edge may be 0 or None, and is then returned as 0.
    """
    if np.shape(band) != (2,):
        raise TypeError(f"The band '{name}' must be (low, high) in Hz, got {band!r}.")
    edge_name = f"Each edge of the band '{name}'"
    if lowpass and not band[0]:
        low = 0.0
    else:
        check_number(edge_name, band[0], 0, strict=True)
        low = float(band[0])
    check_number(edge_name, band[1], 0, strict=True)
    high = float(band[1])
    if low > high:
        raise InputError(
            f"The band '{name}' is {low:g} to {high:g} Hz. Swap its edges."
        )
    if high >= sfreq / 2:
        raise InputError(
            f"The band '{name}' reaches {high:g} Hz, but at {sfreq:g} Hz sampling it "
            f"must stay below the Nyquist frequency, {sfreq / 2:g} Hz. Lower it."
        )
    return low, high


def resolve_bands(
    bands: Bands,
    known: Mapping[str, tuple[float, float]],
    sfreq: float = np.inf,
    *,
    lowpass: bool = False,
) -> dict[str, tuple[float, float]]:
    """Turn band names, or a dict of edges in Hz, into a checked dict."""
    if not isinstance(bands, Mapping):
        names = [bands] if isinstance(bands, str) else list(bands)
        if not all(isinstance(name, str) and name in known for name in names):
            raise InputError(
                f"bands must be names from {list(known)} or a dict such as "
                f"{{'theta': (5, 8)}}, got {bands!r}."
            )
        bands = {name: known[name] for name in names}
    if not bands:
        raise InputError("bands is empty. Give one, such as {'theta': (5, 8)}.")
    return {
        str(name): check_band(name, band, sfreq, lowpass=lowpass)
        for name, band in bands.items()
    }
