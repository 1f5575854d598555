"""From a study's arguments to its subjects and settings, for a run or a check."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from .._inputs import resolve_bands
from .._runtime import (
    InputError,
    as_seed,
    check_number,
    check_option,
    recorded_warnings,
    warn,
)
from ..cohort import (
    Design,
    Groups,
    apply_design,
    find_subjects,
    has_groups,
    read_groups,
)
from ..connectivity import BANDS, NAMED_BANDS, check_windows
from ..effects import read_components
from ..recordings import FoundSubjects, ReadingOptions, condition_words
from ..report import PeakSite
from ..signals import (
    Connectivity,
    PhaseLocking,
    Power,
    Spectral,
    as_signal,
    to_settings,
)
from ..trials import Averaging
from .running import GroupSettings, PreparedSubjects, SubjectSettings, prepare_subjects

ANALYSES = (
    "components",
    "effects",
    "power",
    "itc",
    "wpli",
    "network",
    "classifier",
    "averaging",
)
_WITH_TWO_CONDITIONS = ("components", "effects", "network", "classifier", "averaging")
_SIGNAL_NAMES = {Power: "power", PhaseLocking: "itc", Connectivity: "wpli"}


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


def _design_groups(design: Design, found: FoundSubjects) -> dict[str, str]:
    """Check the design before the long work, and return each subject's groups."""
    with recorded_warnings(silent=True):  # each analysis names who lacks a value
        applied = apply_design(design, list(found.files), fewest=2)
    groups = applied.table[list(applied.between)]
    return {str(name): "/".join(row) for name, row in groups.iterrows() if len(row)}


def _conditions(given: SimpleNamespace) -> Any:
    """Return what reading takes: a design's cells, or else two conditions."""
    conditions = given.conditions
    if isinstance(conditions, Design):
        if given.groups is not None or given.group_column is not None:
            raise InputError(
                "A Design holds its own groups. Pass them to it, as between."
            )
        return conditions.cells
    if isinstance(conditions, str) or not len(conditions) == len(set(conditions)) == 2:
        raise InputError(
            f"conditions must be two different names, or a Design; got {conditions!r}."
        )
    if isinstance(conditions, Mapping) and float in map(type, conditions.values()):
        raise InputError(
            "A study takes no contrast weights. Pool the conditions in one cell, as in "
            "Design(cells=['both=left,right']), or use find_effects."
        )
    return conditions


def _analyses(given: SimpleNamespace) -> tuple[tuple[str, ...], dict[str, Any]]:
    """Return the names of what is to run, and the settings of the spectral signals."""
    asked = given.analyses
    if asked is None:
        has_design = isinstance(given.conditions, Design)
        return ANALYSES[:2] if has_design else _WITH_TWO_CONDITIONS, {}
    names: list[Any] = []
    signals: dict[Any, Any] = {}
    for each in [asked] if isinstance(asked, str | Spectral) else asked:
        name = _SIGNAL_NAMES.get(type(each), each)
        check_option("Each of analyses", name, ANALYSES)
        if name in names:
            raise InputError(f"analyses has '{name}' twice. Run a study for each.")
        names.append(name)
        if name in _SIGNAL_NAMES.values() and (signal := as_signal(each)):
            if each == "wpli" and given.bands is not None:
                signal = Connectivity(given.bands)
            signals[name] = to_settings(signal)
    if not names:
        raise InputError(f"analyses is empty. Choose from {list(ANALYSES)}.")
    if given.components and "components" not in names:
        raise InputError("Components are given. Add 'components' to analyses.")
    if names == ["components"] and not given.components and given.tmin is None:
        raise InputError("No component is named. Pass components, or add an analysis.")
    if {"network", "classifier"} & set(names) and len(_conditions(given)) != 2:
        raise InputError(
            "The network and the classifier compare two conditions. Leave them out, "
            "or use 'wpli'."
        )
    return tuple(name for name in ANALYSES if name in names), signals


def _check_components(given: SimpleNamespace, analyses: tuple[str, ...]) -> None:
    """Refuse components that a study cannot test, and say in what it measures them."""
    in_a_band = "For a band, use measure_erps(..., signal='power') in a script."
    for request in read_components(given.components):
        if request.band is not None:
            raise InputError(
                f"Component '{request.name}' has a band, but a study measures "
                f"components in voltage. {in_a_band}"
            )
        if request.region and not isinstance(given.conditions, Design):
            raise InputError(
                f"Component '{request.name}' has sets of channels, which are a factor. "
                "Give the conditions as a Design, or with --within."
            )
    if set(analyses) & set(_SIGNAL_NAMES.values()) and "effects" not in analyses:
        warn(f"The components are measured in voltage, not in a band. {in_a_band}")


def _subject_settings(given: SimpleNamespace, group: GroupSettings) -> SubjectSettings:
    conditions = _conditions(given)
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
        reading=reading,
        averaging=averaging,
        site=site,
        seed=as_seed(given.rng),
        validates="averaging" in group.analyses,
    )


def _group_settings(given: SimpleNamespace) -> GroupSettings:
    check_number("alpha", given.alpha, 0, 1, strict=True)
    check_windows(given.windows)
    check_option("templates", given.templates, ("effects", "clusters"))
    analyses, signals = _analyses(given)
    if given.components is not None:
        _check_components(given, analyses)
    if given.bands is not None and not {"network", "wpli"} & set(analyses):
        warn("bands is not used: it is for the analyses 'network' and 'wpli'.")
    return GroupSettings(
        polarity=given.polarity,
        design=given.conditions if isinstance(given.conditions, Design) else None,
        analyses=analyses,
        analyses_were_named=given.analyses is not None,
        signals=signals,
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
    group = _group_settings(given)
    subject = _subject_settings(given, group)
    words = condition_words(_conditions(given))
    found = find_subjects(
        given.subjects, task=given.task, session=given.session, words=words
    )
    found.files = {name: _absolute(each) for name, each in found.files.items()}
    if group.design is None:
        groups = _find_groups(found, given.groups, given.group_column)
    else:
        groups = _design_groups(group.design, found)
    return prepare_subjects(
        found, groups, subject, group, given.components, folder, given.n_jobs
    )
