"""Keep the sensor graph's modes that carry a time-locked response."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd
from mne import verbose

from .._inputs import (
    Instance,
    Picks,
    channel_indices,
    check_finite,
    check_type,
    editable_copy,
    head_coordinates,
    load_trials,
    pick_one_type,
    response_start,
    time_window,
    warn_copied_trials,
    warn_flat_channels,
    with_data,
)
from .._io import Saveable
from .._runtime import (
    InputError,
    Seed,
    check_number,
    logger,
    name_list,
    printable,
    warn,
)
from ..stats import signal_to_noise, snr_profile
from ._held_out import judge_on_halves
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_SETTINGS = ("tmin", "tmax", "min_snr", "picks", "n_splits", "rng")
_MIN_SPLITS = 20  # release 0.1.0 made this many, and its files do not say so
_CONCLUSIONS = {"rises": "a rise", "falls": "a fall", "cannot tell": "cannot tell"}


def _verdict(interval: tuple[float, float], no_change: float) -> str:
    """Say on which side of ``no_change`` an interval lies; a NaN one is on neither."""
    low, high = interval
    rounding = 1e-9
    if low > no_change + rounding:
        return "rises"
    if high < no_change - rounding:
        return "falls"
    return "cannot tell"


@dataclass(frozen=True)
class Findings:
    """The held-out measures in words, as the summary and the figure give them."""

    gain: str
    signal: str
    error_ratio: str


def _in_words(value: float, interval: tuple[float, float], style: str) -> str:
    if np.isnan(value):
        return "not measured"
    low, high = interval
    if np.isnan(low):
        return f"{value:{style}} (no interval)"
    if style.endswith("%") and 0 < min(abs(low), abs(high)) < 0.005:
        style = style.replace(".0", ".1")  # so that a verdict is not beside a "0%"
    return f"{value:{style}} ({low:{style}} to {high:{style}})"


def describe_held_out(fitted: "GraphFourierFilter") -> Findings:
    """Word each measure with its interval, and say what that allows one to tell."""
    gain = _in_words(fitted.held_out_gain_, fitted.held_out_gain_interval_, "+.0%")
    signal = _in_words(fitted.held_out_signal_, fitted.held_out_signal_interval_, ".0%")
    error_ratio = _in_words(
        fitted.held_out_error_ratio_, fitted.held_out_error_ratio_interval_, ".2f"
    )
    if np.isnan(fitted.held_out_gain_):
        gain = "unknown (too little response)"
    return Findings(
        gain=f"SNR gain {gain}, {_CONCLUSIONS[fitted.gain_verdict_]}",
        signal=f"response power passed {signal}",
        error_ratio=(
            f"squared-error ratio {error_ratio}, {_CONCLUSIONS[fitted.error_verdict_]}"
        ),
    )


class GraphFourierFilter(Saveable):
    """A spatial filter that keeps the sensor graph's modes of high SNR.

    It also judges itself: over random splits, one half of the trials chooses the modes
    and the other half measures what they do. Quote these measures with their
    intervals, which are often wide. They hold for the window alone: a component outside
    it may be filtered away.

    Parameters
    ----------
    tmin, tmax : float | None
        The window for the SNR, in seconds. None is the stimulus, and the end.
    min_snr : float
        Modes are kept if the SNR of their average exceeds this; ``-inf`` keeps all.
    picks : str | list | slice | None
        Channels of one type. None takes the good EEG or MEG channels.
    n_splits : int
        The number of splits, at least 20. More steady the ends of the intervals, but
        only more trials narrow them.
    rng : int | numpy.random.Generator | None
        Seeds the splits. The filter itself is not random.

    Attributes
    ----------
    ch_names_ : list of str
        The channels that it filters.
    eigenvalues_, snr_, kept_ : array, shape (n_modes,)
        Each mode's graph frequency and SNR, and whether it is kept.
    modes_ : array, shape (n_channels, n_modes)
        The modes.
    held_out_gain_ : float
        The relative rise of the sensors' pooled SNR on the unseen halves, from -1 up.
        NaN without a response to judge by.
    held_out_signal_ : float
        The share of the response's power that passes there, from 0 to 1; the rest is
        distortion.
    held_out_error_ratio_ : float
        The squared error of one half's filtered average against the other half's plain
        average, over the same error without the filter. Unlike the gain, it charges
        for distortion. Below 1 the filter helps, and about 0.5 is the best possible,
        as the other half is noisy too. It describes averages of half as many trials.
    held_out_gain_interval_ : tuple of float
        The gain's 95% interval. It is widened to hold what this filter, fitted on all
        trials, does to new ones, and errs on the wide side. NaN below 8 trials.
    held_out_signal_interval_, held_out_error_ratio_interval_ : tuple of float
        The same for the other two.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, section 3.4.
    """

    # What a file of release 0.1.0 lacks.
    held_out_gain_interval_ = (np.nan, np.nan)
    held_out_signal_interval_ = (np.nan, np.nan)
    held_out_error_ratio_ = np.nan
    held_out_error_ratio_interval_ = (np.nan, np.nan)

    def __init__(
        self,
        tmin: float | None = None,
        tmax: float | None = None,
        *,
        min_snr: float = 1.0,
        picks: Picks = None,
        n_splits: int = 200,
        rng: Seed = None,
    ) -> None:
        self.tmin = tmin
        self.tmax = tmax
        self.min_snr = min_snr
        self.picks = picks
        self.n_splits = n_splits
        self.rng = rng

    def _check_fitted(self) -> None:
        if not hasattr(self, "kept_"):
            raise InputError("The filter is not fitted yet. Call fit(epochs) first.")

    @property
    def matrix_(self) -> np.ndarray:
        """The projection, shape (n_channels, n_channels)."""
        self._check_fitted()
        kept_modes = self.modes_[:, self.kept_]
        return kept_modes @ kept_modes.T

    @property
    def gain_verdict_(self) -> str:
        """Whether the SNR "rises" or "falls" by its interval, or "cannot tell"."""
        self._check_fitted()
        return _verdict(self.held_out_gain_interval_, no_change=0)

    @property
    def error_verdict_(self) -> str:
        """Whether the squared error "falls" or "rises", or "cannot tell"."""
        self._check_fitted()
        return _verdict(self.held_out_error_ratio_interval_, no_change=1)

    @verbose
    def fit(
        self, epochs: mne.BaseEpochs, *, verbose: bool | str | int | None = None
    ) -> Self:
        """Choose the modes.

        Parameters
        ----------
        epochs : mne.Epochs
            All trials are pooled, so a mode in which conditions cancel is dropped.
        %(verbose)s

        Returns
        -------
        GraphFourierFilter
            The fitted filter.
        """
        check_type("epochs", epochs, mne.BaseEpochs)
        if self.min_snr not in (-np.inf, np.inf):
            check_number("min_snr", self.min_snr)
        check_number("n_splits", self.n_splits, _MIN_SPLITS, whole=True)
        names = pick_one_type(epochs.info, self.picks, minimum=MIN_SENSORS)
        eigenvalues, modes = sensor_basis(epochs.info, names)
        tmin = response_start(epochs.times, self.tmin)
        window = time_window(epochs.times, tmin, self.tmax)
        trials = load_trials(epochs, names)
        warn_flat_channels(trials, "the filter will mix its neighbours into it")
        warn_copied_trials(trials, "so held-out trials are not unseen")

        # (trial, mode, time), within the window
        courses = mode_courses(trials.data, modes)[..., window]
        self.ch_names_ = names
        self.eigenvalues_ = eigenvalues
        self.modes_ = modes
        self.snr_ = signal_to_noise(courses)
        self.kept_ = self.snr_ > self.min_snr

        generator = np.random.default_rng(self.rng)
        held_out = judge_on_halves(
            courses, self.kept_, self.min_snr, self.n_splits, generator
        )
        self.held_out_gain_ = held_out.gain.value
        self.held_out_gain_interval_ = held_out.gain.interval
        self.held_out_signal_ = held_out.signal.value
        self.held_out_signal_interval_ = held_out.signal.interval
        self.held_out_error_ratio_ = held_out.error_ratio.value
        self.held_out_error_ratio_interval_ = held_out.error_ratio.interval

        # The rest is what the figure shows.
        self.ch_type_ = trials.ch_types[0]
        self.times_ = trials.times
        self.positions_ = head_coordinates(epochs.info, names)
        self.average_ = trials.data.mean(axis=0)
        sfreq = epochs.info["sfreq"]
        snr_before = snr_profile(trials.data, sfreq)
        snr_after = snr_profile(self.matrix_ @ trials.data, sfreq)
        self.snr_profiles_ = np.array([snr_before, snr_after])
        if not self.kept_.any():
            warn(f"No mode has an SNR above {self.min_snr:g}, so nothing will pass.")
        logger.info(self.summary())
        return self

    @verbose
    def apply(
        self, inst: Instance, *, verbose: bool | str | int | None = None
    ) -> Instance:
        """Filter the fitted channels, matched by name; others are unchanged.

        Parameters
        ----------
        inst : mne.io.Raw | mne.Epochs | mne.Evoked
            Data in the reference that the filter was fitted in.
        %(verbose)s

        Returns
        -------
        mne.io.Raw | mne.Epochs | mne.Evoked
            A copy, whose rank is the number of modes kept.
        """
        matrix = self.matrix_
        check_type("inst", inst, mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)
        picks = channel_indices(inst.info, self.ch_names_)
        bad = [name for name in self.ch_names_ if name in inst.info["bads"]]
        if bad:
            raise InputError(
                f"Channel {name_list(bad)} is bad here, and would spread to the rest. "
                "Interpolate it, or fit the filter without it."
            )
        out = editable_copy(inst)
        data = out.get_data(picks=picks)
        check_finite(data, self.ch_names_)
        return with_data(out, self.ch_names_, matrix @ data)

    def summary(self) -> str:
        """Count the modes kept, and say what they do to held-out trials."""
        self._check_fitted()
        kept = f"{self.kept_.sum()} of {len(self.kept_)} modes kept"
        if not self.kept_.any():
            return f"empty, {kept}"
        is_absent = self.snr_ == 0  # as the mode that an average reference removes
        if (self.kept_ | is_absent).all():
            return f"{kept}, so these data pass unchanged"
        findings = describe_held_out(self)
        return (
            f"{kept}. On held-out trials, with 95% intervals: {findings.gain}; "
            f"{findings.signal}; {findings.error_ratio}"
        )

    def __repr__(self) -> str:
        state = self.summary() if hasattr(self, "kept_") else "not fitted"
        return printable(f"<GraphFourierFilter | {state}>")

    def to_data_frame(self) -> pd.DataFrame:
        """Return each mode's ``eigenvalue`` and ``snr``, and whether it is ``kept``."""
        self._check_fitted()
        columns = {
            "eigenvalue": self.eigenvalues_,
            "snr": self.snr_,
            "kept": self.kept_,
        }
        return pd.DataFrame(columns).rename_axis("mode").reset_index()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the modes' SNR, the best modes, and the response after filtering.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Six axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The counterpart of figure 9 in Laskaris et al.
        """
        from ..viz.spatial import plot_filter

        self._check_fitted()
        return plot_filter(self, axes, show)

    def _state(self) -> dict[str, Any]:
        self._check_fitted()
        state = dict(vars(self))
        params = {name: state.pop(name) for name in _SETTINGS}
        if not isinstance(self.rng, int):  # a Generator cannot be stored
            params["rng"] = None
        return {"params": params, **state}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        params = state.pop("params")
        params.setdefault("n_splits", _MIN_SPLITS)
        fitted = cls(**params)
        vars(fitted).update(state)
        return fitted
