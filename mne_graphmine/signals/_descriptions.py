"""The signals that a user can ask for, beside the evoked response."""

from dataclasses import KW_ONLY, asdict, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._inputs import Bands, Interval, resolve_bands
from .._runtime import InputError, check_number, check_option
from ..connectivity import NAMED_BANDS
from ..connectivity.phase import METHODS


def _check_shared(signal: "Spectral") -> None:
    """Check what needs no data, and keep copies that cannot change."""
    for name in ("freqs", "n_cycles"):
        if (values := getattr(signal, name)) is not None:
            for value in np.ravel(values):
                check_number(f"Each of {name}", value, 0, strict=True)
            kept = tuple(map(float, np.ravel(values)))
            object.__setattr__(signal, name, kept if np.ndim(values) else kept[0])
    if signal.freqs is None and isinstance(signal.n_cycles, tuple):
        raise InputError("n_cycles has a value for each frequency. Give freqs too.")
    if signal.freqs is not None and (np.diff(np.ravel(signal.freqs)) <= 0).any():
        raise InputError(f"freqs must ascend, got {signal.freqs}. Sort them.")
    if signal.baseline is not None:
        if np.asarray(signal.baseline).shape != (2,):
            raise TypeError(
                f"baseline must be (start, stop) in s, got {signal.baseline!r}."
            )
        object.__setattr__(signal, "baseline", tuple(signal.baseline))
    for name in ("induced", "over_time", "signed"):
        if not isinstance(getattr(signal, name, False), bool | np.bool_):
            raise TypeError(f"{name} must be True or False.")


@dataclass(frozen=True)
class Power:
    """Oscillatory power: the mean over trials of 10·log₁₀ Morlet power, in dB.

    Taking logarithms first keeps trial counts and baselines from biasing it.

    Parameters
    ----------
    freqs : array | None
        In Hz, ascending. None runs from 4 to 40 Hz, as far as the data's low-pass and
        rate allow.
    n_cycles : float | array | None
        None is ``min(freqs / 2, 7)``, or fewer where the epoch or its baseline is too
        short for that. Default frequencies that then have under 2 cycles are left out.
    baseline : tuple of (float | None) | None
        The interval, in seconds, whose mean is subtracted. It is shortened to the times
        at which the wavelets reach neither the epoch's start nor the event. With it,
        one condition can be tested alone.
    induced : bool
        Whether to subtract each condition's average from its trials first.
    over_time : bool
        False averages over time, for data with no event.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> gm.signals.Power([8, 10, 12], baseline=(None, 0)).freqs
    (8.0, 10.0, 12.0)
    """

    freqs: ArrayLike | None = None
    _: KW_ONLY
    n_cycles: ArrayLike | None = None
    baseline: Interval | None = None
    induced: bool = False
    over_time: bool = True

    def __post_init__(self) -> None:
        _check_shared(self)

    @property
    def quantity(self) -> str:
        """The name of what is measured."""
        return "power"


@dataclass(frozen=True)
class PhaseLocking:
    """Inter-trial coherence (ITC), from equally many trials wherever it is compared.

    Parameters
    ----------
    freqs, n_cycles, baseline, over_time
        As in :class:`Power`.

    References
    ----------
    Tallon-Baudry, Bertrand, Delpuech & Pernier (1996), Journal of Neuroscience 16:4240.
    """

    freqs: ArrayLike | None = None
    _: KW_ONLY
    n_cycles: ArrayLike | None = None
    baseline: Interval | None = None
    over_time: bool = True

    def __post_init__(self) -> None:
        _check_shared(self)

    @property
    def quantity(self) -> str:
        """The name of what is measured."""
        return "itc"


@dataclass(frozen=True)
class Connectivity:
    """Phase coupling of each two channels, from equally many trials where compared.

    Parameters
    ----------
    bands : dict | list of str | None
        As in :func:`~mne_graphmine.compute_phase_connectivity`. None is theta, alpha
        and beta, as far as the epoch allows; containers keep their own frequencies.
    method : "wpli" | "pli" | "wpli2_debiased" | "plv" | "ppc"
        The measure.
    signed : bool
        Whether to take wPLI before its modulus. That is more sensitive where subjects'
        lags agree, and blind where they do not. The sign says which channel leads,
        which depends on the reference and is not the direction of any influence.
    freqs : array | None
        In Hz. None covers each band in steps of 1 Hz.
    n_cycles, baseline, induced, over_time
        As in :class:`Power`.

    References
    ----------
    Vinck, Oostenveld, van Wingerden, Battaglia & Pennartz (2011), NeuroImage 55:1548.
    """

    bands: Bands | None = None
    _: KW_ONLY
    method: str = "wpli"
    signed: bool = False
    freqs: ArrayLike | None = None
    n_cycles: ArrayLike | None = None
    baseline: Interval | None = None
    induced: bool = False
    over_time: bool = True

    def __post_init__(self) -> None:
        _check_shared(self)
        check_option("method", self.method, METHODS)
        if self.signed and self.method != "wpli":
            raise InputError(f"Only wPLI has a signed form, not '{self.method}'.")
        if self.bands is not None:
            object.__setattr__(self, "bands", resolve_bands(self.bands, NAMED_BANDS))

    @property
    def quantity(self) -> str:
        """The name of what is measured."""
        return "signed_wpli" if self.signed else self.method


Spectral: TypeAlias = Power | PhaseLocking | Connectivity
Signal: TypeAlias = Spectral | str

_DEFAULTS: dict[str, Spectral | None] = {
    "evoked": None,
    "power": Power(),
    "itc": PhaseLocking(),
    "wpli": Connectivity(),
}


def as_signal(signal: Signal) -> Spectral | None:
    """Return a signal's description; the evoked response needs none."""
    if isinstance(signal, Spectral):
        return signal
    if not isinstance(signal, str) or signal not in _DEFAULTS:
        raise InputError(
            f"signal must be one of {list(_DEFAULTS)}, or an instance of "
            "signals.Power, signals.PhaseLocking or signals.Connectivity; got "
            f"{signal!r}."
        )
    return _DEFAULTS[signal]


def to_settings(signal: Spectral) -> dict[str, Any]:
    """Return a description as plain containers, for a result's parameters."""
    return {"kind": type(signal).__name__} | asdict(signal)


def from_settings(settings: dict[str, Any]) -> Spectral | None:
    """Rebuild a description; the evoked response has no settings."""
    fields = dict(settings)
    kinds = {kind.__name__: kind for kind in (Power, PhaseLocking, Connectivity)}
    return kinds[fields.pop("kind")](**fields) if fields else None
