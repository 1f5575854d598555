"""Run a whole study, resuming what an earlier run finished."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import joblib
from mne import verbose

from .._inputs import Bands, Interval
from .._io import read_result
from .._runtime import Seed, logger, recorded_warnings, warn
from .._runtime.progress import announce
from ..cohort import Design, Groups, Subjects
from ..effects import Components
from ..recordings import Conditions, FoundSubjects
from ..signals import Signal
from ._arguments import prepare_study
from ._config import settings_text
from ._outputs import write_outputs
from ._result import Study
from .analyses import analyse_group
from .reporting import describe_methods, describe_reading, describe_results
from .running import (
    PreparedSubjects,
    ProcessedSubjects,
    StudyFolder,
    claim_folder,
    join_subject_tables,
    process_subjects,
)


def _make_study(
    processed: ProcessedSubjects,
    found: FoundSubjects,
    settings: str,
    warnings: list[str],
    n_jobs: int | None,
) -> Study:
    """Make the study; ``warnings`` grows while its analyses run."""
    validations = {
        name: record.validation.to_data_frame()
        for name, record in processed.records.items()
        if record.validation is not None
    }
    study = Study(
        plan=processed.plan,
        subjects=processed.subject_table(),
        failures=processed.failures,
        validation=join_subject_tables(validations),
        notes=list(processed.plan.guesses),
        warnings=warnings,
        settings=settings,
        **analyse_group(processed, n_jobs),
    )
    study.methods = describe_methods(study, describe_reading(processed, found))
    study.results = describe_results(study)
    return study


def _fingerprint(
    processed: ProcessedSubjects, settings: str, warnings: list[str]
) -> str:
    """Hash all that the group's results and their report depend on."""
    subjects = [(name, each.fingerprint) for name, each in processed.records.items()]
    plan = processed.plan
    shown = plan.table.to_csv(), plan.ignored, plan.guesses, plan.failures, warnings
    values = processed.design.participants
    table = None if values is None else values.to_csv()
    return joblib.hash(
        repr([subjects, table, processed.settings, settings, shown]), "sha1"
    )


def _run(
    prepared: PreparedSubjects,
    folder: StudyFolder,
    settings: str,
    warnings: list[str],
    n_jobs: int | None,
) -> Study:
    """Compute whatever the folder does not hold yet, and return the study."""
    processed = process_subjects(prepared, warnings, n_jobs)
    fingerprint = _fingerprint(processed, settings, warnings)
    if folder.is_up_to_date(fingerprint):
        announce("Nothing has changed, so the results are kept")
        study = read_result(folder.path / "study.h5")
        for message in study.warnings:
            warn(message)
        return study
    study = _make_study(processed, prepared.found, settings, warnings, n_jobs)
    with folder.new_results(fingerprint, list(processed.failures)) as staging:
        write_outputs(study, staging)
    return study


@verbose
def run_study(
    subjects: Subjects | str | os.PathLike,
    conditions: Conditions | Design,
    out: str | os.PathLike,
    *,
    analyses: Sequence[Signal] | None = None,
    groups: Groups | None = None,
    group_column: str | None = None,
    components: Components | None = None,
    pick: str | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    polarity: str = "abs",
    reference: str | Sequence[str] = "auto",
    montage: str | None = None,
    epoch: tuple[float, float] = (-0.2, 0.8),
    task: str | None = None,
    session: str | None = None,
    events: str | None = None,
    trigger_mask: int | None = None,
    filter: Interval | None = None,
    baseline: Interval | str | None = "auto",
    reject: float | None = None,
    reader_options: Mapping[str, Any] | None = None,
    method: str | None = None,
    min_degree: int | str | None = None,
    bands: Bands | None = None,
    windows: float | Sequence[float] | str = 0.1,
    alpha: float = 0.05,
    templates: str = "effects",
    overwrite: bool = False,
    rng: Seed = 0,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Study:
    """Analyse a group, and write a report, figures, tables and a methods text.

    Each subject is re-referenced and averaged. The averages are searched for effects
    (:func:`find_effects`), and any components are measured and tested
    (:func:`measure_erps`). If the reference is changed, the tests are given as recorded
    too. :func:`check_study` shows beforehand who and what will be used.

    Parameters
    ----------
    subjects : list | dict | path-like
        Each subject's file, list of runs, Raw, Epochs, or list or dict of Evoked; or a
        folder, such as a BIDS root. In a list or folder, files whose names give the
        same subject are joined. With files, a worker holds one subject's trials at a
        time.
    conditions : list of str | dict | Design
        Two event names, tags, codes or comments of averages, as in
        :func:`read_recording`; or a design whose cells are such.
    out : path-like
        The folder. A later run computes only the subjects whose recording or settings
        have changed, and replaces the results once the new ones are whole. A result
        that you have edited is kept under another name. A second run at the same time
        is refused.
    analyses : list | None
        What to run: ``"components"``; the search in the averages (``"effects"``) or in
        ``"power"``, ``"itc"`` or ``"wpli"``, for which a description such as
        :class:`signals.Power` may stand; the published wPLI ``"network"``; the BNA
        ``"classifier"``; and ``"averaging"``, which measures peaks and validates the
        trials' weights. None is the first two with a design, and with two conditions
        also the last three.
    groups : path-like | dict | list | None
        A ``participants.tsv`` or CSV, or each subject's group. Two groups are tested
        for a difference, and for an interaction with the conditions. None takes a BIDS
        root's table, if it has groups.
    group_column : str | None
        The table's column. None is ``group``, or the only one beside the subjects.
    components : dict | None
        Mean voltages named in advance, each with its test, as in :func:`measure_erps`:
        ``{"N170": (["PO7", "PO8"], 0.11, 0.15, "neg")}``.
    pick : str | None
        The channel for peaks; its type is used for the group's steps. With a window
        or a selection, None is Cz or another midline channel. Otherwise peaks are
        taken at the first component, or else at the clearest effect.
    tmin, tmax : float | None
        The window for peaks, in seconds. Its mean amplitude is tested as a component.
    polarity, reference, method, min_degree
        As in :func:`make_report`. ``"auto"`` is decided once, as suits most subjects.
    montage, epoch, events, trigger_mask, filter, baseline, reject, reader_options
        As in :func:`read_recording`.
    task, session : str | None
        Which of the files to use. A subject's sessions are pooled by ``"all"``, and
        with a warning by None.
    bands, windows
        As in :func:`compute_group_network`. None is delta, theta, alpha and beta.
    alpha : float
        The error rate of each search, of the components' tests, and of each network.
    templates : "effects" | "clusters"
        Those of :class:`BNA`; ``"clusters"`` is the published way.
    overwrite : bool
        Whether files in ``out`` that no study wrote may be replaced.
    rng : int | numpy.random.Generator | None
        The seed. It is one of the settings, so only an integer lets a run resume.
    n_jobs : int | None
        The number of subjects at a time, through joblib; within
        ``joblib.parallel_config(backend="dask")`` they run on a cluster that shares
        ``out`` and the files.
    %(verbose)s

    Returns
    -------
    Study
        Subjects that fail are in its ``failures``, and the others still finish.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(8, n_standard=40, noise=5e-6, rng=0)
    >>> study = gm.run_study(
    ...     subjects,
    ...     gm.Design({"stimulus": ["target", "standard"]}),
    ...     "results",
    ...     components={"P3": ("Pz", 0.3, 0.4, "pos")},
    ...     reference="recorded",
    ... )
    >>> size, test = study.findings[0].split("], ")
    >>> print(test)
    F(1, 7) = 108.99, p < .001, ηp² = .94.
    """
    arguments = SimpleNamespace(**locals())
    with recorded_warnings() as warnings:
        folder = Path(out).expanduser().absolute()
        prepared = prepare_study(arguments, folder)
        settings = settings_text(arguments, prepared)
        with claim_folder(folder, overwrite) as claimed:
            study = _run(prepared, claimed, settings, warnings, n_jobs)
    for cause in study.failures.values():
        logger.warning(cause)
    return study
