"""From a study's arguments to its subjects and settings, for a run or a check."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .._inputs import resolve_bands
from .._runtime import InputError, as_seed, check_number, check_option
from ..cohort import Groups, find_subjects, has_groups, read_groups
from ..connectivity import BANDS, NAMED_BANDS, check_windows
from ..effects import read_components
from ..recordings import FoundSubjects, ReadingOptions, condition_words
from ..report import PeakSite
from ..trials import Averaging
from .running import GroupSettings, PreparedSubjects, SubjectSettings, prepare_subjects


def _absolute(source: Any) -> Any:
    """Make paths absolute, as a worker may have another working directory."""
    if isinstance(source, str | os.PathLike):
        return os.path.abspath(os.path.expanduser(source))
    if type(source) in (list, tuple):
        return [_absolute(item) for item in source]
    return source


def _find_groups(
    found: FoundSubjects, groups: Groups | None, column: str | None
) -> dict[str, str]:
    """Read the groups that were given, or else those of the data set's own table."""
    table = found.participants
    if groups is None and table is not None:
        if column is not None or (found.is_bids and has_groups(table)):
            groups = table
            found.notes.append(f"The groups are those of '{table}'.")
        elif found.is_bids:
            found.notes.append(
                "participants.tsv has no groups in a column 'group'; --group-column "
                "names another."
            )
    return {} if groups is None else read_groups(groups, list(found.files), column)


def _subject_settings(given: SimpleNamespace) -> SubjectSettings:
    conditions = given.conditions
    if isinstance(conditions, str) or not len(conditions) == len(set(conditions)) == 2:
        raise InputError(f"conditions must be two different names, got {conditions!r}.")
    check_option("polarity", given.polarity, ("abs", "pos", "neg"))
    averaging = Averaging.from_options(given.method, given.min_degree)
    reading = ReadingOptions(
        conditions=dict(conditions)
        if isinstance(conditions, Mapping)
        else list(conditions),
        events=given.events,
        trigger_mask=given.trigger_mask,
        epoch=given.epoch,
        montage=given.montage and os.fspath(given.montage),
        filter=given.filter,
        baseline=given.baseline,
        reference=given.reference,
        reject=given.reject,
        reader_options=given.reader_options and dict(given.reader_options),
    )
    site = None
    if averaging.selects or (given.pick, given.tmin, given.tmax) != (None, None, None):
        site = PeakSite(given.pick or "", given.tmin, given.tmax, given.polarity)
    return SubjectSettings(
        reading=reading, averaging=averaging, site=site, seed=as_seed(given.rng)
    )


def _group_settings(given: SimpleNamespace) -> GroupSettings:
    check_number("alpha", given.alpha, 0, 1, strict=True)
    if given.components is not None:
        read_components(given.components)
    check_windows(given.windows)
    check_option("templates", given.templates, ("effects", "clusters"))
    return GroupSettings(
        polarity=given.polarity,
        components={},
        bands=resolve_bands(BANDS if given.bands is None else given.bands, NAMED_BANDS),
        windows=given.windows,
        alpha=given.alpha,
        templates=given.templates,
        task=given.task,
        session=given.session,
    )


def prepare_study(given: SimpleNamespace, folder: Path | None) -> PreparedSubjects:
    """Check the arguments of ``run_study``, find the subjects, and decide for them."""
    subject, group = _subject_settings(given), _group_settings(given)
    words = condition_words(given.conditions)
    found = find_subjects(
        given.subjects, task=given.task, session=given.session, words=words
    )
    found.files = {name: _absolute(each) for name, each in found.files.items()}
    groups = _find_groups(found, given.groups, given.group_column)
    return prepare_subjects(
        found, groups, subject, group, given.components, folder, given.n_jobs
    )
