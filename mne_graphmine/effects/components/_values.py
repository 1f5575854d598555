"""One component's value of a measure, for each subject and cell of the design."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from ..._runtime import InputError, check_option, name_list, warn
from ...cohort import REGION, AppliedDesign, check_design, kept_design
from ._latencies import LATENCIES, jackknife_latencies

if TYPE_CHECKING:
    from ._erp_measures import ERPMeasures

FEWEST_TO_TEST = 2  # subjects in a group
NO_ZERO = (
    "A latency, or a signal without a baseline, cannot be tested against zero. Compare "
    "conditions or groups, with weights that sum to 0."
)
MEASURES = ("mean_amplitude", "peak_amplitude", *LATENCIES)


def design_of(measures: "ERPMeasures") -> AppliedDesign:
    """Return the design that was given, or else the conditions as one factor."""
    if measures.design is None:
        return AppliedDesign.of_conditions(measures.conditions, measures.subjects)
    return kept_design(measures.design, measures.subjects)


@dataclass(frozen=True, eq=False)
class ComponentData:
    """One component's data by cell; its regions divide each of the design's cells."""

    measures: "ERPMeasures"
    name: str
    design: AppliedDesign

    @classmethod
    def of(
        cls, measures: "ERPMeasures", name: str, design: AppliedDesign | None = None
    ) -> Self:
        """Take a component in its own design, or in one of some of the subjects."""
        design = design or design_of(measures)
        if regions := measures.components[name].get("regions"):
            design = design.with_regions(list(regions))
        return cls(measures, name, design)

    @property
    def waveforms(self) -> np.ndarray:
        """The ``(n_subjects, n_cells, n_times)`` averages."""
        owners = [
            name
            for name, settings in self.measures.components.items()
            for _ in settings.get("regions", [None])
        ]
        rows = [self.measures.subjects.index(name) for name in self.design.subjects]
        ours = self.measures.waveforms[rows][:, :, np.equal(owners, self.name)]
        return ours.reshape(len(rows), len(self.design.cells), len(self.measures.times))

    def column(self, name: str) -> np.ndarray:
        """Return a column as ``(n_subjects, n_cells)`` values; NaN without a row."""
        keys = {"subject": self.design.subjects, "condition": self.measures.conditions}
        if regions := self.measures.components[self.name].get("regions"):
            keys[REGION] = list(regions)
        table = self.measures.table
        values = table[table.component == self.name].set_index(list(keys))[name]
        in_order = values.reindex(pd.MultiIndex.from_product(keys.values()))
        return in_order.to_numpy().reshape(-1, len(self.design.cells))

    def complete(self, measure: str, cells: np.ndarray | slice = slice(None)) -> Self:
        """Keep the subjects who can be measured in all of these cells."""
        check_option("measure", measure, MEASURES)
        values = self.column("mean_amplitude" if measure in LATENCIES else measure)
        is_complete = np.isfinite(values[:, cells]).all(axis=1)
        subjects = self.design.table.index[is_complete]
        return type(self)(self.measures, self.name, self.design.select(subjects))

    def scores(
        self, measure: str, cells: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """Return the ``(n_subjects, n_cells)`` values to test; 0 in other cells."""
        used = np.arange(len(self.design.cells))[cells]
        is_from_zero = measure in LATENCIES and measure != "peak_latency"
        if is_from_zero and self.measures.params.get("is_magnitude"):
            raise InputError(
                f"{measure} is measured from zero. Give the signal a baseline."
            )
        if measure in LATENCIES:
            settings = self.measures.components[self.name] | self.measures.params
            return jackknife_latencies(
                self.waveforms,
                self.measures.times,
                self.design,
                settings,
                measure,
                used,
            )
        is_used = np.isin(range(len(self.design.cells)), used)
        return np.where(is_used, self.column(measure), 0)


def testable_scores(
    measures: "ERPMeasures", name: str, measure: str
) -> tuple[AppliedDesign, np.ndarray]:
    """Return a component's checked design and its scores, and name who is left out."""
    data = ComponentData.of(measures, name).complete(measure)
    if lacking := [s for s in measures.subjects if s not in data.design.subjects]:
        warn(
            f"Subject {name_list(lacking, len(lacking))} has no value of component "
            f"'{name}' in some cell, and is left out of its tests."
        )
    check_design(data.design, FEWEST_TO_TEST)
    return data.design, data.scores(measure)
