"""Templates from the STEPs of the difference between classes, band by band."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ...cohort import Average
from ...effects import AgainstZero, GroupMap, Step, TwoGroups
from ...signals import Space, voltage_space
from ..parcellation import COLUMNS
from ._bands import BandGrid
from ._recordings import Prepared, average_of
from .clusters import step_names

KINDS = ("amplitude", "filtered")
STEP_COLUMNS = COLUMNS | {"coverage": float, "chance": float, "height": float}

_MAX_STEPS = 12  # in each band
_MIN_HEIGHT = 2.5  # standard errors; most lower peaks are noise
_OUTLIER_LIMIT = 1.5  # distance from the median recording, in median distances
_SHRINKAGE = 0.1  # of the covariance toward the identity, as samples are small


class _BandContrast(NamedTuple):
    """One class against the others, in one band."""

    activity: np.ndarray  # (n_recordings, n_channels, n_times)
    in_class: np.ndarray  # (n_recordings,), of bool
    difference: np.ndarray  # (n_channels, n_times); the mean, if there is one class
    precision: np.ndarray  # (n_channels, n_channels), of the residuals


def _shrink_outliers(activity: np.ndarray) -> np.ndarray:
    """Shrink outlying recordings toward the median, so that artefacts make no STEPs.

    ``activity`` is ``(n_recordings, n_bands, n_channels, n_times)``.
    """
    median = np.median(activity, axis=0)
    deviations = activity - median
    distances = np.linalg.norm(deviations.reshape(len(activity), -1), axis=1)
    limit = _OUTLIER_LIMIT * np.median(distances)
    if limit == 0:
        return activity
    factors = limit / np.maximum(distances, limit)
    return median + factors[:, None, None, None] * deviations


def _precision(scatter: np.ndarray) -> np.ndarray:
    """Invert a scatter matrix, scaled to unit mean variance and shrunk."""
    covariance = scatter / (np.trace(scatter) / len(scatter) or 1.0)
    return np.linalg.inv(
        (1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.eye(len(scatter))
    )


def _contrast(activity: np.ndarray, in_class: np.ndarray) -> _BandContrast:
    class_mean = activity[in_class].mean(axis=0)
    other_mean = np.zeros_like(class_mean)
    if not in_class.all():
        other_mean = activity[~in_class].mean(axis=0)
    residuals = activity - np.where(in_class[:, None, None], class_mean, other_mean)
    scatter = np.tensordot(residuals, residuals, ([0, 2], [0, 2]))  # over sensors
    return _BandContrast(
        activity=activity,
        in_class=in_class,
        difference=class_mean - other_mean,
        precision=_precision(scatter),
    )


def _step_filters(step: Step, contrast: _BandContrast) -> np.ndarray:
    """Return the ``(n_kinds, n_channels, n_times)`` weights of one STEP's features."""
    course = step.template.sum(axis=0)  # (time,)
    topography = contrast.difference @ course  # (channel,)

    # A plain mean also picks up the variation between subjects. Weighting by its
    # inverse covariance (w = C⁻¹p) cancels much of it.
    filtered = np.outer(contrast.precision @ topography, course)

    # Scale the filter to read the same class difference as the plain mean does.
    gain = np.vdot(filtered, contrast.difference)
    if gain:
        filtered *= np.vdot(step.template, contrast.difference) / gain
    return np.array([step.template, filtered])


def _describe(step: Step, contrast: _BandContrast, grid: BandGrid) -> dict[str, Any]:
    """Return a STEP's row, without its band."""
    times = grid.times[step.region.any(axis=0)]
    channel, sample = step.peak
    x, y = grid.sensors.positions[channel]
    amplitudes = step.polarity * np.tensordot(contrast.activity, step.template, 2)
    in_class = contrast.in_class
    midpoint = 0.0
    if not in_class.all():
        midpoint = (amplitudes[in_class].mean() + amplitudes[~in_class].mean()) / 2
    return {
        "polarity": step.polarity,
        "latency": grid.times[sample],
        "amplitude": contrast.difference[channel, sample],
        "channel": grid.sensors.names[channel],
        "x": x,
        "y": y,
        "onset": times[0],
        "offset": times[-1],
        "gfp": np.sqrt(np.mean(contrast.difference[step.region] ** 2)),
        "n_voxels": step.region.sum(),
        "coverage": np.mean((amplitudes > midpoint) == in_class),
        "chance": np.nan,
        "height": abs(step.height),
    }


def _clear_steps(contrast: _BandContrast, space: Space) -> list[Step]:
    """Return the highest STEP, and any others that are well above the noise."""
    codes = contrast.in_class.astype(float)
    model = AgainstZero(codes) if codes.all() else TwoGroups(codes)
    group_map = GroupMap(contrast.activity, model, space)
    steps = list(itertools.islice(group_map.steps(), _MAX_STEPS))
    return steps[:1] + [step for step in steps[1:] if abs(step.height) >= _MIN_HEIGHT]


def _shift_threshold(
    averages: Sequence[Average],
    waveforms: np.ndarray,
    labels: np.ndarray,
    grid: BandGrid,
    max_delay: float,
) -> float:
    """Return the 99th percentile of how much a time shift improves a recording's fit.

    Each is left out of its class's mean, which would otherwise favour no shift.
    """
    if max_delay == 0:
        return 0.0
    classes = np.unique(labels)
    # (class, channel, time); the fit is a cosine, so sums serve as well as means.
    sums = np.array([waveforms[labels == label].sum(axis=0) for label in classes])
    gains = []
    for average, waveform, label in zip(averages, waveforms, labels, strict=True):
        of_others = sums.copy()
        of_others[classes == label] -= waveform
        gains.append(grid.best_lag(average, of_others, max_delay).gain)
    return float(np.quantile(gains, 0.99, method="higher"))


@dataclass(frozen=True, eq=False)
class EffectTemplates:
    """Linear filters for the STEPs in which classes differ."""

    grid: BandGrid
    classes: list
    steps: pd.DataFrame  # ``label``, ``name`` and the ``STEP_COLUMNS``
    filters: np.ndarray  # (n_steps, n_kinds, n_channels, n_times)
    regions: np.ndarray  # (n_steps, n_channels, n_times), of bool
    differences: np.ndarray  # (n_contrasts, n_bands, n_channels, n_times)
    class_means: np.ndarray  # (n_classes, n_channels, n_times), for the delay
    max_delay: float  # 0 for fixed windows
    ordinary_gain: float  # a recording is shifted only if its fit improves by more

    @classmethod
    def fit(
        cls,
        averages: Sequence[Average],
        labels: np.ndarray,
        grid: BandGrid,
        max_delay: float,
    ) -> Self:
        """Find the STEPs of each class against the others, or of a lone class."""
        classes = np.unique(labels).tolist()
        waveforms = np.array([grid.waveforms(each, grid.ticks) for each in averages])
        waveforms = _shrink_outliers(waveforms[:, None])[:, 0]
        class_means = np.array([waveforms[labels == y].mean(axis=0) for y in classes])
        activity = _shrink_outliers(
            np.array([grid.activity(each) for each in averages])
        )

        space = voltage_space(grid.sensors, grid.times, slice(None))
        rows, filters, regions, differences = [], [], [], []
        for label in contrasted(classes):
            for index, band in enumerate(grid.bands):
                contrast = _contrast(activity[:, index], labels == label)
                differences.append(contrast.difference)
                for step in _clear_steps(contrast, space):
                    place = {"label": label, "band": band}
                    rows.append(place | _describe(step, contrast, grid))
                    regions.append(step.region)
                    filters.append(_step_filters(step, contrast))

        steps = pd.DataFrame(rows, columns=["label", *STEP_COLUMNS]).astype(
            STEP_COLUMNS
        )
        if steps.empty:
            steps = steps.astype({"label": str})
        steps.insert(1, "name", pd.Series(_names_by_class(steps), dtype=str))
        return cls(
            grid=grid,
            classes=classes,
            steps=steps,
            filters=np.reshape(filters, (-1, len(KINDS), *space.shape)),
            regions=np.reshape(regions, (-1, *space.shape)).astype(bool),
            differences=np.reshape(differences, (-1, len(grid.bands), *space.shape)),
            class_means=class_means,
            max_delay=max_delay,
            ordinary_gain=_shift_threshold(
                averages, waveforms, labels, grid, max_delay
            ),
        )

    def features(self, recording: Prepared) -> np.ndarray:
        """Return a recording's features, in the order of ``feature_table``."""
        average = average_of(recording)
        activity = self.grid.activity(average, self._delay(average))
        activity_in = dict(zip(self.grid.bands, activity, strict=True))
        return np.ravel(
            [
                np.tensordot(filters, activity_in[band], 2)
                for filters, band in zip(self.filters, self.steps.band, strict=True)
            ]
        )

    def _delay(self, average: Average) -> int:
        """Return the ticks by which to shift a recording that is unlike the group's.

        The templates already allow for the group's own spread of latencies. Shifting
        every recording would add noise, and erase effects that are latency differences.
        """
        lag = self.grid.best_lag(average, self.class_means, self.max_delay)
        return lag.ticks if lag.gain > self.ordinary_gain else 0

    def filled(self, features: np.ndarray) -> np.ndarray:
        """Return a copy of the features; unlike those of clusters, none is ever NaN."""
        return features.copy()

    def feature_table(self) -> pd.DataFrame:
        """Return the ``label``, ``step`` and ``kind`` of each feature."""
        rows = [
            (str(step.label), step.name, kind)
            for step in self.steps.itertuples()
            for kind in KINDS
        ]
        return pd.DataFrame(rows, columns=["label", "step", "kind"], dtype=str)

    def step_table(self) -> pd.DataFrame:
        """Return a row for each group STEP."""
        return self.steps.copy()

    def connections(self) -> pd.DataFrame:
        """Return an empty table, since only cluster templates have connections."""
        lags = ["peak_lag", "onset_lag", "peak_share", "onset_share"]
        return pd.DataFrame(columns=["label", "first", "second", *lags])

    def empty_classes(self) -> list:
        """Return the classes that differ nowhere from the others."""
        found = set(self.steps.label)
        return [label for label in contrasted(self.classes) if label not in found]

    def contrast_name(self, label: Any) -> str:
        """Name the contrast behind a class's STEPs, such as ``a minus b``."""
        others = [other for other in self.classes if other != label]
        if not others:
            return f"the mean of {label}"
        return f"{label} minus {others[0] if len(others) == 1 else 'the others'}"

    def summary(self) -> str:
        """Count the group STEPs of each contrast."""
        parts = []
        for label in contrasted(self.classes):
            count = (self.steps.label == label).sum()
            found = f"{count} group STEPs" if count else "empty, the data are flat"
            parts.append(f"{self.contrast_name(label)}: {found}")
        return "; ".join(parts)

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return vars(self) | {"grid": self.grid.to_state()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        rebuilt: dict[str, Any] = {"grid": BandGrid.from_state(state["grid"])}
        return cls(**state | rebuilt)


def contrasted(classes: list) -> list:
    """Return the classes to contrast with the rest; two classes need one contrast."""
    return classes[:1] if len(classes) == 2 else classes


def _names_by_class(steps: pd.DataFrame) -> list[str]:
    names = []
    for _, of_class in steps.groupby("label", sort=False):
        names += step_names(of_class)
    return names
