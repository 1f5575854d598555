"""The published templates: a reference network of clustered STEPs for each class."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...parcellation import RATE, Parcellation
from ._constraints import Constraints
from ._matching import estimate_delay, feature_table, match, step_names
from ._reference import Reference


class Matches(NamedTuple):
    """How one recording matches the networks."""

    features: np.ndarray  # a lag without a match is NaN
    rows: dict[Any, np.ndarray]  # by class: each group STEP's match, or -1


@dataclass(frozen=True, eq=False)
class Networks:
    """Each class's reference, and the rules by which a recording matches them."""

    references: dict[Any, Reference]
    limits: Constraints
    max_delay: float | None  # None for the published fixed windows

    def match(self, parcellation: Parcellation) -> Matches:
        """Match a recording's STEPs to every class's."""
        field, parcels = parcellation.activity_and_parcels()
        delay = 0  # in ticks
        if self.max_delay is not None:
            references = list(self.references.values())
            delay = estimate_delay(
                field, parcellation.ticks, references, self.max_delay
            )
        features, rows = [], {}
        for label, reference in self.references.items():
            values, rows[label] = match(
                parcellation, parcels, reference, self.limits, delay
            )
            features.append(values)
        if self.max_delay is not None:
            features.append(np.array([delay / RATE]))
        return Matches(np.concatenate(features), rows)

    def features(self, parcellation: Parcellation) -> np.ndarray:
        """Return a recording's features, in the order of ``feature_table``."""
        return self.match(parcellation).features

    def filled(self, features: np.ndarray) -> np.ndarray:
        """Replace each missing lag by its group's mean."""
        typical = []
        for reference in self.references.values():
            typical += [0.0] * (2 * len(reference.steps))  # these are never missing
            typical += list(reference.connections.peak_lag)
            typical += list(reference.connections.onset_lag)
        if self.max_delay is not None:
            typical.append(0.0)
        return np.where(np.isnan(features), typical, features)

    def feature_table(self) -> pd.DataFrame:
        """Return the ``label``, ``step`` and ``kind`` of each feature but the delay."""
        tables = [
            feature_table(reference).assign(label=str(label))
            for label, reference in self.references.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def step_table(self) -> pd.DataFrame:
        """Return a row for each group STEP."""
        tables = []
        for label, reference in self.references.items():
            steps = reference.steps.assign(
                label=label, name=step_names(reference.steps)
            )
            tables.append(steps[["label", "name", *reference.steps.columns]])
        return pd.concat(tables, ignore_index=True)

    def connections(self) -> pd.DataFrame:
        """Return a row for each connection, with the names of its group STEPs."""
        tables = []
        for label, reference in self.references.items():
            names = np.array(step_names(reference.steps))
            links = reference.connections
            named = links.assign(
                label=label, first=names[links["first"]], second=names[links["second"]]
            )
            tables.append(named[["label", *links.columns]])
        return pd.concat(tables, ignore_index=True)

    def empty_classes(self) -> list:
        """Return the classes in which no STEP is common enough."""
        return [label for label, found in self.references.items() if found.steps.empty]

    def summary(self) -> str:
        """Count each class's group STEPs and connections."""
        parts = []
        for label, reference in self.references.items():
            found = "empty, no STEP is common enough"
            if len(reference.steps):
                found = (
                    f"{len(reference.steps)} group STEPs, "
                    f"{len(reference.connections)} connections"
                )
            parts.append(f"{label} ({reference.n_subjects} recordings): {found}")
        return "; ".join(parts)
