"""Run a whole study, resuming what an earlier run finished."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from mne.utils import logger, verbose
from sklearn.base import clone

from .._inputs import Bands, Interval, resolve_bands
from .._io import atomic_path, save_report, write_csv
from .._runtime import Seed, as_seed, check_option, recorded_warnings, warn
from .._runtime.progress import progress
from ..connectivity import BANDS, LinkRule, check_windows, common_count, split_groups
from ..recordings import (
    Conditions,
    Groups,
    People,
    ReadingOptions,
    Subjects,
    find_subjects,
    has_groups,
    read_groups,
    reference_channels,
)
from ..step import cross_validate_bna, make_bna_classifier
from ..trials import Reliability, make_rule
from ._group import (
    Records,
    build_network,
    channel_waveforms,
    having,
    stacked,
    subject_averages,
)
from ._methods import describe_methods
from ._reading import describe_reading, gather_notes, warn_without_baseline
from ._result import Study
from ._settings import Settings, settle
from ._store import RESULTS, claim_folder, clear_outputs, subject_file
from ._subject import optional, process_subject


def _absolute(source: Any) -> Any:
    """Make paths hold in a worker that has another working directory."""
    if isinstance(source, str | os.PathLike):
        return os.path.abspath(os.path.expanduser(source))
    if type(source) in (list, tuple):
        return [_absolute(item) for item in source]
    return source


def _find_groups(
    people: People, groups: Groups | None, column: str | None
) -> dict[str, str]:
    """Read the groups that were given, or else those of the data set's own table."""
    table = people.participants
    if groups is None and table is not None:
        if column is not None or (people.is_bids and has_groups(table)):
            groups = table
            people.notes.append(f"The groups are those of '{table}'.")
        elif people.is_bids:
            people.notes.append(
                "participants.tsv has no groups in a column 'group'; --group-column "
                "names another."
            )
    return {} if groups is None else read_groups(groups, list(people.files), column)


def _run_subjects(
    named: dict[str, Any], settings: Settings, folder: Path, n_jobs: int | None
) -> Records:
    level = max(logger.level, logging.WARNING)
    jobs = (
        joblib.delayed(process_subject)(
            name, source, settings, subject_file(folder, name, settings), level
        )
        for name, source in named.items()
    )
    results = joblib.Parallel(n_jobs=n_jobs, return_as="generator", batch_size=1)(jobs)
    records = dict(zip(progress("Subjects")(list(named)), results, strict=True))
    for record in records.values():
        for message in record.get("warnings", ()):
            warn(message)
    return records


def _matched_settings(records: Records, settings: Settings) -> Settings:
    """Independent groups need one trial count and one span, known only now."""
    layouts = {name: record["link_layout"] for name, record in records.items()}
    starts, stops = np.transpose([own["span"] for own in layouts.values()])
    fewest = common_count({name: own["n_trials"] for name, own in layouts.items()})
    return replace(
        settings, trial_limit=fewest, span=(float(starts.max()), float(stops.min()))
    )


def _subject_table(records: Records, groups: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "subject": name,
            "status": "failed" if "failure" in record else "done",
            "input": record.get("input", ""),
            "group": groups.get(name, ""),
            "notes": record.get("failure") or " ".join(record["notes"]),
        }
        for name, record in records.items()
    )


def _add_bna(
    study: Study, records: Records, settings: Settings, groups: dict[str, str]
) -> None:
    averages = subject_averages(records, settings.conditions)
    classifier = make_bna_classifier(templates=study.params["templates"])
    X = {
        f"{name}, {evoked.comment}": evoked
        for name, pair in averages.items()
        for evoked in pair
    }
    if study.params["templates"] == "clusters":  # once, instead of in every fit
        X = dict(zip(X, classifier["bna"].parcellate(X), strict=True))
    y = settings.conditions * len(averages)
    people = np.repeat(list(averages), 2)
    study.bna = clone(classifier).fit(X, y)
    options: dict[str, Any] = {"classifier": classifier, "rng": settings.seed}
    with optional("cross-validation of BNA"):
        study.bna_evaluation = cross_validate_bna(X, y, people, **options)
    grouped = [name for name in averages if name in groups]
    if grouped:
        with optional("BNA of the groups"):
            first = {name: X[f"{name}, {settings.conditions[0]}"] for name in grouped}
            labels = [groups[name] for name in grouped]
            study.group_evaluation = cross_validate_bna(
                first, labels, grouped, **options
            )


def _write_outputs(study: Study, folder: Path) -> None:
    report = study.to_report()
    clear_outputs(folder)
    tables = {
        name: getattr(study, name) for name in ("subjects", "peaks", "validation")
    }
    if study.reliability is not None:
        tables["measures"] = study.reliability.measures
    if study.bna is not None:
        tables["group_steps"] = study.bna["bna"].to_data_frame()
    for name in RESULTS:
        if (result := getattr(study, name)) is not None:
            tables[name] = result.to_data_frame()
            result.save(folder / f"{name}.h5")
    for name, table in tables.items():
        if len(table.columns):
            write_csv(table, folder / f"{name}.csv", overwrite=False)
    with atomic_path(folder / "methods.txt", overwrite=False) as path:
        path.write_text(study.methods + "\n", encoding="utf-8")
    study.save(folder / "study.h5")
    save_report(report, folder / "report.html", overwrite=False)


@verbose
def run_study(
    subjects: Subjects | str | os.PathLike,
    conditions: Conditions,
    out: str | os.PathLike,
    *,
    groups: Groups | None = None,
    group_column: str | None = None,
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
    method: str = "hubs",
    min_degree: int | str = "auto",
    bands: Bands | None = None,
    windows: float | Sequence[float] | str = 0.1,
    alpha: float = 0.05,
    templates: str = "effects",
    overwrite: bool = False,
    rng: Seed = 0,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> Study:
    """Analyse every subject and then the group, and write a report and tables.

    Each subject gets the reference, trial selection with its validation, peaks and
    wPLI; averages get the steps that apply to them. The group gets the reliability
    table, BNA with its cross-validated AUC, and the piecewise network.

    Parameters
    ----------
    subjects : list | dict | path-like
        Each subject's file, list of runs, Raw, Epochs, or list or dict of Evoked; or a
        folder, such as a BIDS root. In a list or folder, files that are named as one
        person's are one subject. With files, a worker holds one subject's trials at a
        time.
    conditions : list of str | dict
        Two event names, tags, codes or comments of averages, as in
        :func:`read_recording`.
    out : path-like
        The folder. Subjects' results are stored there as they finish, and a later run
        computes only those whose recording or settings have changed, then replaces the
        group's results.
    groups : path-like | dict | list | None
        A ``participants.tsv`` or CSV, or each subject's group. Two groups are
        compared with BNA and in their networks. None takes a BIDS root's table, if it
        has groups.
    group_column : str | None
        The table's column. None is ``group``, or the only one beside the subjects.
    pick : str | None
        The channel for selection and peaks; its type is used for BNA and the network.
        None is Cz, or another midline channel.
    tmin, tmax, polarity, reference, method, min_degree
        As in :func:`make_report`. ``"auto"`` is decided once, on the first subject.
    montage, epoch, events, trigger_mask, filter, baseline, reject, reader_options
        As in :func:`read_recording`.
    task, session : str | None
        Which of the files to use. A person's sessions are pooled by ``"all"``, and
        with a warning by None.
    bands, windows, alpha
        As in :func:`compute_group_network`. None is all four bands.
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
    """
    folder = Path(out).expanduser().absolute()
    if isinstance(conditions, str) or not len(conditions) == len(set(conditions)) == 2:
        raise ValueError(f"conditions must be two different names, got {conditions!r}.")
    check_option("polarity", polarity, ("abs", "pos", "neg"))
    make_rule(method, min_degree)
    check_windows(windows)
    check_option("templates", templates, ("effects", "clusters"))
    reading = ReadingOptions(
        conditions=dict(conditions)
        if isinstance(conditions, Mapping)
        else list(conditions),
        events=events,
        trigger_mask=trigger_mask,
        epoch=epoch,
        montage=montage and os.fspath(montage),
        filter=filter,
        baseline=baseline,
        reference=reference,
        reject=reject,
        reader_options=reader_options and dict(reader_options),
    )
    settings = Settings(
        reading=reading,
        conditions=[],
        channel=pick or "",
        tmin=tmin,
        tmax=tmax,
        polarity=polarity,
        reference="recorded" if reference_channels(reference) else str(reference),
        method=method,
        min_degree=min_degree,
        bands=resolve_bands(BANDS if bands is None else bands, BANDS),
        decoding=isinstance(windows, str) and windows == "decoding",
        seed=LinkRule(seed=as_seed(rng), alpha=alpha).seed,
    )
    with recorded_warnings() as warnings:
        people = find_subjects(subjects, task=task, session=session)
        named = {name: _absolute(source) for name, source in people.files.items()}
        group_of = _find_groups(people, groups, group_column)
        settings, info, notes = settle(settings, named)
        claim_folder(folder, overwrite)
        records = _run_subjects(named, settings, folder, n_jobs)
        failures = {n: own["failure"] for n, own in having(records, "failure").items()}
        warn_without_baseline(records)
        n_reused = sum(record.get("reused", False) for record in records.values())
        logger.info(
            f"{n_reused} subject(s) were up to date, and {len(failures)} failed."
        )
        times, waveforms = channel_waveforms(records, settings)
        ch_type = info.get_channel_types([settings.channel])[0]
        study = Study(
            subjects=_subject_table(records, group_of),
            failures=failures,
            peaks=stacked(records, "peaks"),
            validation=stacked(records, "validation"),
            times=times,
            waveforms=waveforms,
            notes=list(
                dict.fromkeys([*people.notes, *notes, *gather_notes(records, notes)])
            ),
            warnings=warnings,
            params=asdict(settings)
            | {
                "montage": reading.montage,
                "epoch": epoch,
                "task": task,
                "session": session,
            }
            | {"windows": windows, "alpha": alpha}
            | {"templates": templates, "ch_type": ch_type},
        )
        if len(measures := stacked(records, "measures")):
            study.reliability = Reliability(measures=measures, params=settings.window)
        with optional("BNA"):
            _add_bna(study, records, settings, group_of)
        if linked := having(records, "link_layout"):
            with optional("network"):
                study.network = build_network(linked, settings, info, windows, alpha)
        if grouped := {name: named[name] for name in linked if name in group_of}:
            with optional("network of the groups"):
                split_groups(group_of, list(grouped))
                alike = _matched_settings(
                    {name: linked[name] for name in grouped}, settings
                )
                matched = _run_subjects(grouped, alike, folder, n_jobs)
                for record in having(matched, "failure").values():
                    warn(f"Left out of the groups' network. {record['failure']}")
                study.group_network = build_network(
                    matched, alike, info, windows, alpha, group_of
                )
    study.methods = describe_methods(
        study, describe_reading(settings, records, people, session)
    )
    _write_outputs(study, folder)
    for cause in failures.values():
        logger.warning(cause)
    return study
