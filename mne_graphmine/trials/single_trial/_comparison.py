"""Latency, amplitude and jitter of a peak, compared between two conditions."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import (
    Picks,
    Trials,
    check_type,
    condition_indices,
    is_flat,
    time_window,
    warn_copied_trials,
)
from ..._io import Result
from ..._runtime import (
    InputError,
    Seed,
    check_option,
    measure_unit,
    p_phrase,
    single_threaded_blas,
    warn,
)
from ._component import load_component, missing_peak, missing_response, peak_sign
from ._differences import compare_peaks
from ._spatial_filter import filter_in_space

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MIN_TRIALS = 10
_MIN_SAMPLES = 8


@dataclass(eq=False, repr=False, kw_only=True)
class SingleTrialComparison(Result):
    """How a peak differs between two conditions; see :func:`compare_single_trials`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ``measure``: the trials' mean ``latency`` (s), their mean
        ``amplitude`` at their own peaks (SI units), and their ``jitter``, the SD of
        the true latencies (s). It has the value in the ``first`` and ``second``
        condition, their ``difference``, its 95% interval from ``low`` to ``high``,
        and its two-sided ``p_value``, which is not corrected for the three tests. An
        end of an interval is infinite if the trials do not bound it.
    conditions : tuple of str
        The two names.
    n_trials : tuple of int
        The trials used of each.
    channel, ch_type : str
        Where the amplitudes were measured.
    times : array, shape (n_times,)
        The window, in seconds.
    averages : array, shape (2, n_times)
        Each condition's plain average at that channel.
    doubts : list of str
        Why the numbers may mean nothing; empty if both conditions show a peak.
    params : dict
        The arguments used.
    """

    table: pd.DataFrame
    conditions: tuple[str, str]
    n_trials: tuple[int, int]
    channel: str
    ch_type: str
    times: np.ndarray
    averages: np.ndarray
    doubts: list[str]

    def summary(self) -> str:
        """Describe the three differences in one line."""
        parts = []
        for row in self.table.to_dict("records"):
            factor, unit = measure_unit(row["measure"], self.ch_type)
            parts.append(
                f"{row['measure']} {factor * row['difference']:+.1f} {unit} (95% "
                f"interval {factor * row['low']:.1f} to {factor * row['high']:.1f}, "
                f"{p_phrase(row['p_value'])})"
            )
        first, second = self.conditions
        text = f"'{first}' minus '{second}' at {self.channel}: {'; '.join(parts)}."
        return " ".join([text, *self.doubts])

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each of latency, amplitude and jitter."""
        return self.table.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the two averages, and each difference with its interval.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Four axes to draw in. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.single_trials import plot_comparison

        return plot_comparison(self, axes, show)


def _usable_trials(
    trials: Trials, conditions: Sequence[str], window: slice
) -> list[np.ndarray]:
    """Return the indices of each condition's trials that are not flat."""
    if isinstance(conditions, str) or np.shape(conditions) != (2,):
        raise InputError(
            "conditions must be two event names, such as ('target', 'standard'), got "
            f"{conditions!r}."
        )
    members = [condition_indices(trials.epochs, name) for name in conditions]
    if len(np.intersect1d(members[0], members[1])):
        raise InputError(
            f"'{conditions[0]}' and '{conditions[1]}' share trials. Choose others."
        )
    usable = []
    for name, indices in zip(conditions, members, strict=True):
        flat = is_flat(trials.data[indices, 0, window])
        if (~flat).sum() < _MIN_TRIALS:
            raise InputError(
                f"Condition '{name}' has {(~flat).sum()} trial(s) that are not flat at "
                f"'{trials.ch_names[0]}', and at least {_MIN_TRIALS} are needed. Pass "
                "more trials, or join conditions by their tags."
            )
        if flat.any():
            warn(f"Condition '{name}' has {flat.sum()} flat trial(s), now left out.")
        usable.append(indices[~flat])
    return usable


def _reason_for_doubt(name: str, trials: np.ndarray, window: slice) -> str | None:
    """Say why a condition's upright trials cannot be compared, if they cannot."""
    no_response = missing_response(trials, window)
    if no_response:
        return (
            f"Condition '{name}' {no_response}, so its latency and jitter may mean "
            "nothing. Compare mean amplitudes instead."
        )
    no_peak = missing_peak(trials[:, window].mean(axis=0))
    if no_peak:
        return (
            f"The average of condition '{name}' has no peak inside the window "
            f"({no_peak}), so the comparison is unsound. Check tmin, tmax and polarity."
        )
    return None


@verbose
def compare_single_trials(
    epochs: mne.BaseEpochs,
    pick: Picks,
    conditions: Sequence[str],
    *,
    tmin: float,
    tmax: float,
    polarity: str,
    picks: Picks = None,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> SingleTrialComparison:
    """Test whether a peak's latency, amplitude or jitter differs between conditions.

    One waveform is fitted to the trials of both conditions. Each condition has its own
    distribution of latencies and gains, and its own noise. So a later peak is not taken
    for a smaller one, nor more jitter for less amplitude, nor more noise for jitter.

    Parameters
    ----------
    epochs : mne.Epochs
        One subject's baseline-corrected trials, at least 10 in each condition. Do not
        crop them to the window: the noise is estimated from the whole epoch.
    pick : str | int
        One channel.
    conditions : tuple of str
        Two event names or tags. Differences are the first minus the second.
    tmin, tmax : float
        A window in seconds that holds the whole deflection in both conditions.
    polarity : "pos" | "neg" | "abs"
        Whether the peak is a maximum or a minimum; ``"abs"`` takes the sign of the
        largest deflection in the average of both conditions.
    picks : str | list | slice | None
        Further channels to draw on, such as ``"eeg"``, through one spatial filter for
        both conditions. Amplitudes stay those at ``pick``. None uses ``pick`` alone.
    rng : int | numpy.random.Generator | None
        Has no effect, as the fit and its tests draw no random numbers.
    %(verbose)s

    Returns
    -------
    SingleTrialComparison
        The three differences, each with its interval and p-value.

    See Also
    --------
    estimate_single_trials : Each trial's own estimate, to relate to behaviour.

    Notes
    -----
    The tests are of this subject's trials, taken as independent. For a group, test the
    subjects' differences. The conditions must share the waveform's shape: a deflection
    that is wider in one of them counts as jitter, and another component that overlaps
    it in only one of them can count as any of the three.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, response=4, rng=0).epochs
    >>> comparison = gm.compare_single_trials(
    ...     epochs, "Pz", ["target", "standard"], tmin=0.2, tmax=0.5, polarity="pos"
    ... )
    >>> table = comparison.to_data_frame()
    >>> list(table.measure[table.p_value < 0.05])
    ['amplitude']
    """
    check_type("epochs", epochs, mne.BaseEpochs)
    check_option("polarity", polarity, ("pos", "neg", "abs"))
    window = time_window(epochs.times, tmin, tmax, minimum=_MIN_SAMPLES)
    trials = load_component(epochs, pick, picks, 2 * _MIN_TRIALS)
    first, second = _usable_trials(trials, conditions, window)
    warn_copied_trials(trials, "which makes the intervals too narrow")

    # The fit looks for a positive peak.
    data = trials.data[np.concatenate([first, second])]  # (trial, channel, time)
    sign = peak_sign(data[:, 0, window].mean(axis=0), polarity)
    at_pick = np.split(sign * data[:, 0], [len(first)])
    doubts = []
    for name, upright in zip(conditions, at_pick, strict=True):
        doubt = _reason_for_doubt(name, upright, window)
        if doubt:
            warn(doubt)
            doubts.append(doubt)

    with single_threaded_blas():  # the matrices are too small to share out
        # The filter knows nothing of the conditions, so it cannot make them differ.
        combined = sign * filter_in_space(data, trials.ch_types, window)
        filtered = np.split(combined, [len(first)])
        differences = compare_peaks(filtered, at_pick, trials.times, window)
    differences["amplitude"] = differences["amplitude"].in_units(sign)

    table = pd.DataFrame(
        {"measure": measure, **asdict(difference)}
        for measure, difference in differences.items()
    )
    table.insert(3, "difference", table["first"] - table["second"])
    averages = [sign * upright[:, window].mean(axis=0) for upright in at_pick]
    return SingleTrialComparison(
        table=table,
        conditions=(str(conditions[0]), str(conditions[1])),
        n_trials=(len(first), len(second)),
        channel=trials.ch_names[0],
        ch_type=trials.ch_types[0],
        times=trials.times[window],
        averages=np.array(averages),
        doubts=doubts,
        params={
            "tmin": tmin,
            "tmax": tmax,
            "polarity": polarity,
            "picks": None if picks is None else trials.ch_names,
        },
    )
