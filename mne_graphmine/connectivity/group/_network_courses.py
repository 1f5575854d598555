"""Time courses of a group's network measures, with their test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import ndimage

from ..._io import Result
from ..._runtime import check_option, hertz, milliseconds, number, p_phrase
from ...stats import effect_size
from ._contrast import contrast_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class NetworkCourses(Result):
    """Strength and efficiency over time; see :func:`compute_network_courses`.

    Attributes
    ----------
    samples : list of array, shape (n_subjects, n_measures, n_bands, n_times)
        Under each label, every subject's courses, in the unit of the links.
    p_values : array, shape (n_measures, n_bands, n_times)
        Corrected for all measures, bands and times.
    margin : array, shape (n_measures, n_bands, n_times)
        ``difference`` ± this holds the true difference at all measures, bands and
        times at once, with a confidence of 1 - alpha.
    measures : list of str
        ``"strength"``, ``"efficiency"``, and one such as ``"strength of Pz"`` for each
        of ``nodes``.
    bands : dict
        Each band's name and ``(low, high)`` in Hz.
    times : array, shape (n_times,)
        In seconds.
    labels : list of str
        The conditions or groups. Differences are the first minus the second.
    subjects : list of list of str
        The subjects under each label.
    ch_names : list of str
        The channels that all subjects have.
    node_strength : array, shape (2, n_bands, n_channels, n_times)
        Under each label, the group's mean of all of a channel's links. It is untested.
    params : dict
        The arguments used, and each subject's ``n_trials`` per condition. Passing
        ``params["seed"]`` as ``rng`` repeats it.
    """

    samples: list[np.ndarray]
    p_values: np.ndarray
    margin: np.ndarray
    measures: list[str]
    bands: dict[str, tuple[float, float]]
    times: np.ndarray
    labels: list[str]
    subjects: list[list[str]]
    ch_names: list[str]
    node_strength: np.ndarray

    @property
    def difference(self) -> np.ndarray:
        """The first label's mean minus the second's, in the shape of ``p_values``."""
        return self.samples[0].mean(axis=0) - self.samples[1].mean(axis=0)

    @property
    def significant(self) -> np.ndarray:
        """Where the labels differ, in the shape of ``p_values``."""
        return self.p_values <= self.params["alpha"]

    def _cells(self) -> pd.DataFrame:
        """Return the names of the measure, band and time of each raveled cell."""
        axes = {"measure": self.measures, "band": list(self.bands), "time": self.times}
        index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        return index.to_frame(index=False)

    def _time_table(self) -> pd.DataFrame:
        a, b = self.samples
        columns = {
            "mean_1": a.mean(axis=0),
            "mean_2": b.mean(axis=0),
            "difference": self.difference,
            "low": self.difference - self.margin,
            "high": self.difference + self.margin,
            "effect_size": effect_size(a, b, paired=self.params["paired"]),
            "p_value": self.p_values,
            "significant": self.significant,
        }
        raveled = {name: values.ravel() for name, values in columns.items()}
        return self._cells().assign(**raveled)

    def _subject_table(self) -> pd.DataFrame:
        column = "condition" if self.params["paired"] else "group"
        cells = self._cells()
        tables = [
            cells.assign(subject=name, **{column: label}, value=courses.ravel())
            for label, names, sample in zip(
                self.labels, self.subjects, self.samples, strict=True
            )
            for name, courses in zip(names, sample, strict=True)
        ]
        table = pd.concat(tables, ignore_index=True)
        return table[["subject", column, *cells.columns, "value"]]

    def _peak_table(self) -> pd.DataFrame:
        # (course, time), where a course is one measure in one band. The margin is a
        # multiple of the standard error, so the clarity ranks cells as |t| does.
        shape = (-1, len(self.times))
        clarity = np.abs(self.difference) / np.maximum(self.margin, 1e-300)
        signs = np.where(self.significant, np.sign(self.difference), 0).reshape(shape)
        clarity = clarity.reshape(shape)

        cells, limits = [], []
        for course, course_signs in enumerate(signs):
            stretches = _stretches(course_signs)
            for stretch in stretches or [slice(0, len(self.times))]:
                peak = stretch.start + clarity[course, stretch].argmax()
                cells.append(course * len(self.times) + peak)
                times = self.times[stretch]
                limits.append(times[[0, -1]] if stretches else np.full(2, np.nan))

        table = self._time_table().iloc[cells].rename(columns={"time": "latency"})
        onsets, offsets = np.array(limits).T
        table.insert(3, "onset", onsets)
        table.insert(4, "offset", offsets)
        clearest_first = np.argsort(-clarity.ravel()[cells], kind="stable")
        return table.iloc[clearest_first].reset_index(drop=True)

    def to_data_frame(self, rows: str = "peaks") -> pd.DataFrame:
        """Return the differences, or every subject's values.

        Parameters
        ----------
        rows : "peaks" | "times" | "subjects"
            ``"peaks"`` has a row for each significant stretch, from ``onset`` to
            ``offset``, with the values at the ``latency`` of its largest t. A measure
            and band with no such stretch has a row for its largest t. The clearest
            come first. ``"times"`` has the same values at every time, and
            ``"subjects"`` each subject's ``value`` at every time.

        Returns
        -------
        pandas.DataFrame
            With the means under both labels, their ``difference`` with its interval
            from ``low`` to ``high``, Cohen's d as ``effect_size``, the corrected
            ``p_value``, and whether that is ``significant``. A peak's difference and d
            are overestimates, but its interval allows for the search.
        """
        tables = {
            "peaks": self._peak_table,
            "times": self._time_table,
            "subjects": self._subject_table,
        }
        check_option("rows", rows, tables)
        return tables[rows]()

    def _describe_difference(self, peak: Any) -> str:
        level = 100 * (1 - self.params["alpha"])
        size, low, high = map(number, (peak.difference, peak.low, peak.high))
        return (
            f"{contrast_of(self).difference} = {size} at {milliseconds(peak.latency)}, "
            f"simultaneous {level:g}% interval {low} to {high}, corrected "
            f"{p_phrase(peak.p_value)}"
        )

    def sentences(self) -> list[str]:
        """Describe each significant stretch.

        Returns
        -------
        list of str
            The clearest first.
        """
        first, second = self.labels
        measured_in = contrast_of(self).measured_in
        peaks = self._peak_table()
        sentences = []
        for peak in peaks[peaks.significant].to_records():
            what = f"{peak.measure} ({measured_in})" if measured_in else peak.measure
            direction = "higher" if peak.difference > 0 else "lower"
            when = f"from {milliseconds(peak.onset, peak.offset)}"
            if peak.onset == peak.offset:
                when = f"at {milliseconds(peak.onset)}"
            sentences.append(
                f"In the {peak.band} band, {what} is {direction} in {first} "
                f"than in {second} {when} ({self._describe_difference(peak)})."
            )
        return sentences

    def summary(self) -> str:
        """Say what was compared, and the clearest difference."""
        contrast = contrast_of(self)
        bands = ", ".join(
            f"{name} ({hertz(*edges)})" for name, edges in self.bands.items()
        )
        opening = (
            f"Whole-network strength and efficiency ({contrast.quantity}) were "
            f"compared between {contrast.sides}, by a permutation test over all times "
            f"in {bands}."
        )
        sentences = self.sentences()
        if not sentences:
            peak = self._peak_table().iloc[0]
            return (
                f"{opening} No difference was found; the nearest is {peak.measure} in "
                f"the {peak.band} band ({self._describe_difference(peak)})."
            )
        if len(sentences) == 1:
            return f"{opening} {sentences[0]}"
        n_more = len(sentences) - 1
        return f"{opening} {sentences[0]} The table lists {n_more} more difference(s)."

    def plot(
        self, kind: str = "courses", *, axes: Any = None, show: bool = True
    ) -> "Figure":
        """Plot each measure in each band, and mark the times that differ.

        Parameters
        ----------
        kind : "courses" | "difference"
            Both labels' means with their standard errors; or their difference, with
            the interval that holds at all measures, bands and times at once.
        axes : array of matplotlib.axes.Axes, shape (n_bands, n_measures) | None
            None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.network_courses import plot_network_courses

        return plot_network_courses(self, kind, axes, show)


def _stretches(signs: np.ndarray) -> list[slice]:
    """Return the runs of +1, and those of -1."""
    stretches = []
    for sign in (1, -1):
        numbered, _ = ndimage.label(signs == sign)
        stretches += [stretch for (stretch,) in ndimage.find_objects(numbered)]
    return stretches
