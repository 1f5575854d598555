"""Add the vote of logistic regression on the waveforms to that of BNA's SVM."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import mne
import numpy as np
import pandas as pd

from ..._runtime import InputError, about_subject, milliseconds
from ._bna import BNA
from ._effect_templates import contrasted
from ._plain import PlainModel, bin_edges, waveform_features
from ._recordings import Prepared, average_of

_MAX_SHORTFALL = 0.01  # s; other sampling rates end an epoch at slightly other times
_MIN_SD = 1e-9  # of decision values, which are of order 1; less is rounding error


def binned_waveforms(bna: BNA, recordings: dict[str, Prepared]) -> np.ndarray:
    """Return waveform features on a fitted model's sensors, reference and span."""
    assert bna.training_ is not None
    conventions = bna.training_.conventions
    start, stop = bna.span_
    rows = []
    for name, recording in recordings.items():
        # The BNA step has already logged any change of reference.
        with about_subject(name), mne.use_log_level("warning"):
            average = conventions.in_reference(average_of(recording))
            first, last = average.times[[0, -1]]
            slack = 1.001 * max(average.times[1] - first, _MAX_SHORTFALL)
            if first - slack > start or last + slack < stop:
                raise InputError(
                    f"The recording spans {milliseconds(first, last)}, and "
                    f"waveforms=True uses all of {milliseconds(start, stop)}. Fit with "
                    "tmin and tmax inside every recording."
                )
            rows.append(waveform_features([average], conventions.sensors, bna.span_))
    return np.concatenate(rows)


def _inverse_sd(decisions: np.ndarray) -> float:
    """Return 1 / SD, or 0 for a model that decides the same for every recording."""
    if decisions.std(axis=0).max() < _MIN_SD:
        return 0.0
    # All classes share one SD, so that scaling keeps the model's ranking of them.
    return float(1 / decisions.std())


@dataclass(frozen=True, eq=False)
class WaveformVote:
    """The waveform model, and the factors on both models' decision values."""

    model: PlainModel
    svm_factor: float
    waveform_factor: float

    @classmethod
    def from_training(
        cls, model: PlainModel, svm_decisions: np.ndarray, waveforms: np.ndarray
    ) -> Self:
        """Scale both models' decision values to an SD of 1 in the training set."""
        waveform_decisions = model.decisions(waveforms)
        return cls(model, _inverse_sd(svm_decisions), _inverse_sd(waveform_decisions))

    def combine(self, svm_decisions: np.ndarray, waveforms: np.ndarray) -> np.ndarray:
        """Return the sum of both models' scaled decision values."""
        waveform_vote = self.waveform_factor * self.model.decisions(waveforms)
        return self.svm_factor * svm_decisions + waveform_vote

    def weight_table(self, bna: BNA, favoured: np.ndarray) -> pd.DataFrame:
        """Return the weight in the sum of each channel and bin, for each class."""
        assert bna.training_ is not None
        bins = [
            f"{channel} at {milliseconds(*edges)}"
            for channel in bna.training_.conventions.sensors.names
            for edges in pairwise(bin_edges(bna.span_))
        ]
        labels = contrasted(bna.classes_.tolist())
        all_weights = self.waveform_factor * self.model.standardised_coef
        table = pd.concat(
            pd.DataFrame(
                {"label": str(label), "step": bins, "for": target, "weight": weights}
            )
            for label, target, weights in zip(
                labels, favoured, all_weights, strict=True
            )
        )
        names = table.label + ":" + table.step + ":waveform"
        return table.assign(name=names, kind="waveform")

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        return vars(self) | {"model": vars(self.model)}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Invert ``to_state``."""
        rebuilt: dict[str, Any] = {"model": PlainModel(**state["model"])}
        return cls(**state | rebuilt)
