"""What a study found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd

from .._io import Result
from ..cohort import CohortERPs
from ..connectivity import GroupNetwork
from ..effects import Effects, ERPMeasures
from ..step import BNAClassifier, BNAEvaluation
from ..trials import Reliability
from .planning import StudyPlan
from .reporting import list_findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class Study(Result):
    """The results of :func:`run_study`; a step that did not apply is None.

    Attributes
    ----------
    effects : Effects | None
        Where and when the conditions differ, or the design's terms have an effect.
    power, itc, wpli : Effects | None
        The same in those signals.
    group_effects, interaction_effects : Effects | None
        Where and when two groups differ: in the mean of the conditions, and in their
        difference.
    components : ERPMeasures | None
        Each subject's measures of the components that were named. A window that was
        given is the component ``"Named window"``.
    component_tests : pandas.DataFrame
        Their tests: of :meth:`ERPMeasures.anova` with a design, and else of
        :meth:`ERPMeasures.compare`.
    reference_check : pandas.DataFrame
        If the reference was changed: each ``component`` and ``term`` with its
        ``difference`` and ``p_value``, and the same as recorded. Rows without a
        component have a search's smallest p-value. A conclusion ``differs`` if only one
        test passes, or if a size that passes is halved or doubled.
    quality : pandas.DataFrame
        For each ``subject`` and ``condition``: the trials found, dropped and kept
        (``n_found``, ``n_dropped``, ``n_kept``), their effective number after
        weighting (``n_effective``), and the average's standard ``error`` and
        ``baseline_noise``, each the RMS over good channels in SI units. Of the whole
        subject: ``n_rejected_earlier`` (before the file was saved), ``bad_channels``,
        and whether they are an ``outlier``, with the ``reasons``.
    subjects : pandas.DataFrame
        Each subject's ``status`` (``"done"`` or ``"failed"``), kind of ``input``,
        ``group``, and ``notes``.
    plan : StudyPlan | None
        Who and what was used, as :func:`check_study` gives it.
    failures : dict
        The cause of each subject that failed.
    peaks, validation : pandas.DataFrame
        Each subject's peak in each condition, and the held-out error of their averages.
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
    waveforms : array, shape (n_subjects, n_conditions, n_times)
        The averages that BNA used, at the study's channel, in SI units.
    erps : object | None
        The waveforms behind the figures and :attr:`grand_averages`.
    skipped : dict
        For each step that could not be done, the reason.
    notes, warnings : list of str
        What was decided for you, and what to check.
    methods, results, settings : str
        The texts of ``methods.txt``, ``results.txt`` and ``study.toml``.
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
    effects: Effects | None = None
    group_effects: Effects | None = None
    interaction_effects: Effects | None = None
    components: ERPMeasures | None = None
    component_tests: pd.DataFrame = field(default_factory=pd.DataFrame)
    quality: pd.DataFrame = field(default_factory=pd.DataFrame)
    erps: CohortERPs | None = None
    skipped: dict[str, str] = field(default_factory=dict)
    plan: StudyPlan | None = None
    power: Effects | None = None
    itc: Effects | None = None
    wpli: Effects | None = None
    reference_check: pd.DataFrame = field(default_factory=pd.DataFrame)
    results: str = ""
    settings: str = ""

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"erps": self.erps and vars(self.erps)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        if state.get("erps") is not None:
            state["erps"] = CohortERPs(**state["erps"])
        return cls(**state)

    @property
    def findings(self) -> list[str]:
        """A sentence in APA style for each test, and for what could not be tested."""
        unanswered = [
            f"There was no {step}. {why}" for step, why in self.skipped.items()
        ]
        return [finding.sentence for finding in list_findings(self)] + unanswered

    @property
    def grand_averages(self) -> list[mne.Evoked]:
        """The conditions, and the difference of two; then the same for each group."""
        if self.erps is None:
            return []
        return self.erps.to_evokeds(self.params["conditions"])

    def summary(self) -> str:
        """Count the subjects."""
        total, failed = len(self.subjects), len(self.failures)
        conditions = " against ".join(self.params["conditions"])
        if (design := self.params.get("design")) is not None:
            conditions = " × ".join([*design.between, *design.within]) or conditions
        analysed = f"{total - failed} of {total} subjects analysed"
        return f"{conditions}: {analysed}, {failed} failed"

    def to_data_frame(self) -> pd.DataFrame:
        """Return each subject's trials kept, SNR and peak in each condition."""
        return self.peaks.copy()

    def plot(
        self, *, finding: int | None = None, axes: Any = None, show: bool = True
    ) -> "Figure":
        """Plot a finding, in a figure for print.

        Parameters
        ----------
        finding : int | None
            Its place in ``findings``, from 0. None is that of the first screen.
        axes : list of matplotlib.axes.Axes | None
            Two axes, for the grand averages at the study's one channel and for their
            difference. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from .reporting.figures import plot_study

        return plot_study(self, finding, axes, show)

    def to_report(
        self, title: str = "Study", introduction: str | None = None
    ) -> "mne.Report":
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
        from .reporting.pages import report_study

        return report_study(self, None, title, introduction)
