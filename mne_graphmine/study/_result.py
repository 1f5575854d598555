"""What a study found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import pandas as pd

from .._io import Result
from ..connectivity import GroupNetwork
from ..report import Section, add_to_report
from ..step import BNAClassifier, BNAEvaluation
from ..trials import Reliability
from ..viz.study import plot_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class Study(Result):
    """The results of :func:`run_study`; a step that did not apply is None.

    Attributes
    ----------
    subjects : pandas.DataFrame
        Each subject's ``status`` (``"done"`` or ``"failed"``), kind of ``input``,
        ``group``, and ``notes``.
    failures : dict
        The cause of each subject that failed.
    peaks, validation : pandas.DataFrame
        All subjects' selections with their peaks, and their validation tables.
    reliability : Reliability | None
        The measures' spread across subjects.
    bna : BNAClassifier | None
        Fitted on all subjects, for the two conditions.
    bna_evaluation, group_evaluation : BNAEvaluation | None
        Cross-validated: of the conditions, and of the groups in the first condition.
    network, group_network : GroupNetwork | None
        Between the conditions, and between the groups in the conditions' difference.
    times : array, shape (n_times,)
        In seconds.
    waveforms : array, shape (n_subjects, 2, n_times)
        The averages that BNA used, at the study's channel, in SI units.
    notes, warnings : list of str
        What was decided for you, and what to check.
    methods : str
        A paragraph with the parameters, versions and citations.
    params : dict
        The settings used.
    """

    subjects: pd.DataFrame
    failures: dict[str, str]
    peaks: pd.DataFrame
    validation: pd.DataFrame
    times: np.ndarray
    waveforms: np.ndarray
    notes: list[str]
    warnings: list[str]
    reliability: Reliability | None = None
    bna: BNAClassifier | None = None
    bna_evaluation: BNAEvaluation | None = None
    network: GroupNetwork | None = None
    group_evaluation: BNAEvaluation | None = None
    group_network: GroupNetwork | None = None
    methods: str = ""

    def summary(self) -> str:
        """Count the subjects."""
        total, failed = len(self.subjects), len(self.failures)
        conditions = " against ".join(self.params["conditions"])
        analysed = f"{total - failed} of {total} subjects analysed"
        return f"{conditions}: {analysed}, {failed} failed"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each subject's trials kept, SNR and peak in each condition."""
        return self.peaks.copy()

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the grand averages, and every subject's validation.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Two axes. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        return plot_study(
            self.times, self.waveforms, self.validation, self.params, axes, show
        )

    def to_report(
        self, title: str = "Study", introduction: str | None = None
    ) -> mne.Report:
        """Lay out all results.

        Parameters
        ----------
        title : str
            The report's title.
        introduction : str | None
            A paragraph to start with.

        Returns
        -------
        mne.Report
            Ready for more sections, or for ``save``.
        """
        report = mne.Report(title=title, verbose=False)
        overview = Section(report, "Overview")
        opening = [introduction] if introduction else []
        overview.add_text("Summary", [*opening, self.summary(), *self.notes])
        if self.failures:
            overview.add_text("Failed subjects", self.failures.values())
        if self.warnings:
            overview.add_text("Warnings", self.warnings)
        overview.add_text("Methods", [self.methods])
        overview.add_table("Subjects", self.subjects)
        sections = [
            ("Selection and peaks", self),
            (None, self.reliability),
            (None, None if self.bna is None else self.bna["bna"]),
            (None, self.bna_evaluation),
            (None, self.bna),
            ("Network of the conditions", self.network),
            ("BNA of the groups", self.group_evaluation),
            ("Network of the groups", self.group_network),
        ]
        for name, result in sections:
            if result is not None:
                add_to_report(report, result, title=name)
        return report
