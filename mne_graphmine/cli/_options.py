"""From parsed options to the arguments of the functions that they call."""

import inspect
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._runtime import InputError, check_number
from ..cohort import Design
from ..signals import Connectivity, Spectral, as_signal

# The options behind each argument, where their names differ.
_OPTIONS_OF = {
    "subjects": ["files"],
    "conditions": ["conditions", "within", "cells", "between", "covariate"],
    "components": ["component"],
    "pick": ["channel"],
    "tmin": ["window"],
    "tmax": ["window"],
    "rng": ["seed"],
    "reader_options": ["reader_option"],
}


def analysis_options(arguments: Namespace) -> dict[str, Any]:
    """Return the arguments for averaging and for peaks."""
    names = ("polarity", "method", "min_degree")
    options = {name: getattr(arguments, name) for name in names}
    tmin, tmax = arguments.window
    return options | {"tmin": tmin, "tmax": tmax, "rng": arguments.seed}


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """Return the arguments for reading recordings."""
    names = ("conditions", "events", "trigger_mask", "montage", "reference")
    options = {name: getattr(arguments, name) for name in names}
    options["epoch"] = tuple(arguments.epoch)
    if arguments.filter is not None:
        options["filter"] = tuple(arguments.filter)
    if arguments.baseline is not None:
        options["baseline"] = tuple(arguments.baseline)
    if arguments.reject is not None:
        check_number("--reject, in microvolts,", arguments.reject, 0.1, 1e5)
        options["reject"] = arguments.reject / 1e6
    if arguments.reader_option is not None:
        options["reader_options"] = dict(arguments.reader_option)
    return options


def _participants(arguments: Namespace, subjects: Any) -> str | Path:
    """Return the table that was named, or else the one in the recordings' folder."""
    if arguments.groups:
        return arguments.groups
    paths = [subjects] if isinstance(subjects, str) else subjects
    folders = {Path(p) if Path(p).is_dir() else Path(p).parent for p in paths}
    if len(folders) != 1 or not (table := folders.pop() / "participants.tsv").is_file():
        raise InputError(
            "--between and --covariate are columns of a table. Pass it as "
            "--participants."
        )
    return table


def _design(arguments: Namespace, subjects: Any) -> Design | None:
    between, covariates = arguments.between or [], arguments.covariate or []
    if not (arguments.within or arguments.cells or between or covariates):
        return None
    within, cells = dict(arguments.within or []), arguments.cells
    if len(within) < len(arguments.within or []):
        raise InputError("--within names a factor twice. Give each its own name.")
    if arguments.conditions:
        cells = arguments.conditions
        within = {"condition": [cell.partition("=")[0] for cell in cells]}
    if arguments.group_column or (arguments.groups and not (between or covariates)):
        raise InputError("With --within, name the column of groups by --between.")
    table = _participants(arguments, subjects) if between or covariates else None
    return Design(
        within, cells=cells, between=between, covariates=covariates, participants=table
    )


def _described(analyses: list[Any] | None, arguments: Namespace) -> list[Any] | None:
    """Give the spectral analyses the options that were set for them."""
    changes: dict[str, Any] = {
        name: True for name in ("induced", "signed") if getattr(arguments, name)
    }
    if arguments.signal_baseline:
        changes["baseline"] = arguments.signal_baseline
    described, unused = [], set(changes)
    for each in analyses or []:
        if each in ("power", "itc", "wpli") and changes:
            each = Connectivity(arguments.bands) if each == "wpli" else as_signal(each)
        if isinstance(each, Spectral):
            own = {name: x for name, x in changes.items() if hasattr(each, name)}
            each, unused = replace(each, **own), unused - set(own)
        described.append(each)
    if unused:
        raise InputError(
            f"No analysis takes the setting '{unused.pop()}'. Add power, itc or wpli "
            "to --analyses."
        )
    return described or None


def study_options(arguments: Namespace) -> dict[str, Any]:
    """Return the arguments of ``run_study``; an option overrides a file of settings."""
    from ..study import read_settings, run_study

    names = ["out", "task", "session", "groups", "group_column", "bands", "windows"]
    names += ["alpha", "templates", "n_jobs", "overwrite", "analyses"]
    options = {
        **{name: getattr(arguments, name) for name in names},
        "subjects": arguments.files,
        "components": arguments.component,
        "pick": arguments.channel,
        **reading_options(arguments),
        **analysis_options(arguments),
    }
    if arguments.config:
        known = list(inspect.signature(run_study).parameters)
        for name, value in read_settings(arguments.config, known).items():
            if not arguments.given & set(_OPTIONS_OF.get(name, [name])):
                options[name] = value
    if design := _design(arguments, options["subjects"]):
        options |= {"conditions": design, "groups": None}
    needed = ["subjects", "conditions", *["out"] * (arguments.command == "study")]
    if missing := [name for name in needed if not options[name]]:
        raise InputError(f"'{arguments.config}' lacks {missing[0]}. Add that to it.")
    return options | {"analyses": _described(options["analyses"], arguments)}
