"""Classify the conditions, and the groups, from the subjects' averages."""

from typing import Any

import mne
import numpy as np
from sklearn.base import clone

from ...step import BNAEvaluation, cross_validate_bna, make_bna_classifier
from ..running import ProcessedSubjects


def _averages(processed: ProcessedSubjects) -> dict[str, mne.Evoked]:
    """Return each subject's two averages, of the good channels of the study's type."""
    averages = {}
    for name, record in processed.records.items():
        good = record.good_channels(processed.settings.ch_type)
        for evoked in record.matched_evokeds():
            if good != evoked.ch_names:
                evoked = evoked.copy().pick(good)
            averages[f"{name}, {evoked.comment}"] = evoked
    return averages


class Classification:
    """BNA as fitted to the conditions of all subjects, with the data to validate it."""

    def __init__(self, processed: ProcessedSubjects) -> None:
        templates = processed.settings.group.templates
        classifier = make_bna_classifier(templates=templates)
        # Each subject's first condition, and then their second
        X: dict[str, Any] = _averages(processed)
        if templates == "clusters":  # once, instead of in every fit
            X = dict(zip(X, classifier["bna"].parcellate(X), strict=True))
        y = processed.settings.conditions * len(processed.records)
        self.processed, self.X = processed, X
        self.classifier = classifier.fit(X, y)

    def _validate(self, X: dict[str, Any], y: list, subjects: Any) -> BNAEvaluation:
        seed = self.processed.settings.subject.seed
        return cross_validate_bna(
            X, y, subjects, classifier=clone(self.classifier), rng=seed
        )

    def validate_conditions(self) -> BNAEvaluation:
        """Cross-validate the classifier on the conditions."""
        names = list(self.processed.records)
        y = self.processed.settings.conditions * len(names)
        return self._validate(self.X, y, np.repeat(names, 2))

    def validate_groups(self) -> BNAEvaluation:
        """Cross-validate the classifier on the groups, in the first condition."""
        groups = self.processed.grouped(self.processed.records)
        first = self.processed.settings.conditions[0]
        X = {name: self.X[f"{name}, {first}"] for name in groups}
        evaluation = self._validate(X, list(groups.values()), list(groups))
        evaluation.params["order"] = evaluation.classes  # as groups are everywhere
        return evaluation
