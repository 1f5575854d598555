"""Keep the sensor graph's modes that carry a time-locked response."""

from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd
from mne.utils import logger, verbose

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
    warn_flat_channels,
    with_data,
)
from .._io import Saveable
from .._runtime import Seed, check_number, name_list, warn
from ..stats import signal_and_noise_power, signal_to_noise, snr_profile
from ._sensor_graph import MIN_SENSORS, mode_courses, sensor_basis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_N_SPLITS = 20
_SETTINGS = ("tmin", "tmax", "min_snr", "picks", "rng")


def _held_out(courses: np.ndarray, min_snr: float, rng: Seed) -> tuple[float, float]:
    """Return the gain in pooled SNR and the signal power kept, on unseen halves."""
    if len(courses) < 4:
        return np.nan, np.nan
    generator = np.random.default_rng(rng)
    before, after = np.zeros(2), np.zeros(2)
    for _ in range(_N_SPLITS):
        halves = np.array_split(generator.permutation(len(courses)), 2)
        powers = [np.array(signal_and_noise_power(courses[half])) for half in halves]
        for fitted, tested, half in zip(powers, powers[::-1], halves, strict=True):
            kept = len(half) * fitted[0] > min_snr * (fitted[1] + 1e-300)
            before += tested.sum(axis=1)
            after += tested[:, kept].sum(axis=1)
    # Ratios of signal powers that are themselves mostly noise would be anything.
    if len(courses) * before[0] <= 0.5 * before[1] or after[1] <= 0:
        return np.nan, np.nan
    return after[0] / after[1] / (before[0] / before[1]) - 1, after[0] / before[0]


class GraphFourierFilter(Saveable):
    """A spatial filter that keeps the sensor graph's modes of high SNR.

    Parameters
    ----------
    tmin, tmax : float | None
        The window for the SNR, in seconds. None is the stimulus, and the end.
    min_snr : float
        Modes are kept if the SNR of their average exceeds this; ``-inf`` keeps all.
    picks : str | list | slice | None
        Channels of one type. None takes the good EEG or MEG channels.
    rng : int | numpy.random.Generator | None
        Seeds the splits for ``held_out_gain_``. The filter itself is not random.

    Attributes
    ----------
    ch_names_ : list of str
        The channels that it filters.
    eigenvalues_, snr_, kept_ : array, shape (n_modes,)
        Each mode's graph frequency and SNR, and whether it is kept.
    modes_ : array, shape (n_channels, n_modes)
        The modes.
    held_out_gain_ : float
        The relative rise of the sensors' pooled SNR when the filter is fitted on half
        of the trials and applied to the rest. NaN without a response to judge by.
    held_out_signal_ : float
        The share of the response's power that passes there; the rest is distortion.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, section 3.4.
    """

    def __init__(
        self,
        tmin: float | None = None,
        tmax: float | None = None,
        *,
        min_snr: float = 1.0,
        picks: Picks = None,
        rng: Seed = None,
    ) -> None:
        self.tmin = tmin
        self.tmax = tmax
        self.min_snr = min_snr
        self.picks = picks
        self.rng = rng

    def _check_fitted(self) -> None:
        if not hasattr(self, "kept_"):
            raise ValueError("The filter is not fitted yet. Call fit(epochs) first.")

    @property
    def matrix_(self) -> np.ndarray:
        """The projection, shape (n_channels, n_channels)."""
        self._check_fitted()
        kept_modes = self.modes_[:, self.kept_]
        return kept_modes @ kept_modes.T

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
        names = pick_one_type(epochs.info, self.picks, minimum=MIN_SENSORS)
        eigenvalues, modes = sensor_basis(epochs.info, names)
        tmin = response_start(epochs.times, self.tmin)
        window = time_window(epochs.times, tmin, self.tmax)
        trials = load_trials(epochs, names)
        warn_flat_channels(trials, "the filter will mix its neighbours into it")

        # (trial, mode, time), within the window
        courses = mode_courses(trials.data, modes)[..., window]
        self.ch_names_ = names
        self.eigenvalues_ = eigenvalues
        self.modes_ = modes
        self.snr_ = signal_to_noise(courses)
        self.kept_ = self.snr_ > self.min_snr
        self.held_out_gain_, self.held_out_signal_ = _held_out(
            courses, self.min_snr, self.rng
        )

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
            raise ValueError(
                f"Channel {name_list(bad)} is bad here, and would spread to the rest. "
                "Interpolate it, or fit the filter without it."
            )
        out = editable_copy(inst)
        data = out.get_data(picks=picks)
        check_finite(data, self.ch_names_)
        return with_data(out, self.ch_names_, matrix @ data)

    def summary(self) -> str:
        """Count the modes kept, and give the held-out gain."""
        self._check_fitted()
        kept = f"{self.kept_.sum()} of {len(self.kept_)} modes kept"
        if not self.kept_.any():
            return f"empty, {kept}"
        if np.isnan(self.held_out_gain_):
            return f"{kept}; too little response to measure a held-out gain"
        return (
            f"{kept}; on held-out trials SNR changes by {self.held_out_gain_:+.0%}, "
            f"and {self.held_out_signal_:.0%} of the response's power passes"
        )

    def __repr__(self) -> str:
        state = self.summary() if hasattr(self, "kept_") else "not fitted"
        return f"<GraphFourierFilter | {state}>"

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
        fitted = cls(**state.pop("params"))
        vars(fitted).update(state)
        return fitted
