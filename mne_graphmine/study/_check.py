"""Show a study's plan without running it."""

import inspect
import os
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from mne import verbose

from .._runtime import recorded_warnings
from .._runtime.progress import announce
from ..cohort import Design, Subjects
from ..recordings import Conditions
from ._arguments import prepare_study
from ._run import run_study
from .planning import StudyPlan
from .running import for_each_subject


@verbose
def check_study(
    subjects: Subjects | str | os.PathLike,
    conditions: Conditions | Design,
    out: str | os.PathLike | None = None,
    *,
    verbose: bool | str | int | None = None,
    **options: Any,
) -> StudyPlan:
    """Read a study's subjects and return its plan, without analysing or writing.

    Parameters
    ----------
    subjects, conditions
        As in :func:`run_study`.
    out : path-like | None
        The study's folder, if it has been run. Subjects whose stored results are up to
        date are then not read again.
    %(verbose)s
    **options
        Any other arguments of :func:`run_study`.

    Returns
    -------
    StudyPlan
        The plan that :func:`run_study` follows with these arguments. Print it.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(4, n_standard=40, rng=0)
    >>> subjects["sim-02"].info["bads"] = ["Fz"]
    >>> gm.check_study(subjects, ["target", "standard"]).marks
    {'sim-02': ['bad_channels']}
    """
    arguments = inspect.signature(run_study).bind(subjects, conditions, out, **options)
    arguments.apply_defaults()
    given = SimpleNamespace(**arguments.arguments)
    folder = None if out is None else Path(out).expanduser().absolute()
    with recorded_warnings() as warnings:
        prepared = prepare_study(given, folder)
        announce(f"Reading {len(prepared.subjects)} subjects")
        steps = {name: subject.survey for name, subject in prepared.subjects.items()}
        return prepared.plan(*for_each_subject(steps, given.n_jobs), warnings)
