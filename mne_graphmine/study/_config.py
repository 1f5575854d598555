"""A study's arguments as the file ``study.toml``, and back."""

import inspect
import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from .._runtime import InputError, name_list
from ..cohort import Design
from ..effects import read_components
from ..recordings import are_paths, is_path
from ..signals import Connectivity, PhaseLocking, Power
from .running import PreparedSubjects

_HEADING = """\
# The arguments of mne_graphmine.run_study. Times are in seconds and amplitudes in
# volts, and relative paths start at this file. Run it again, edited or not, with
# mne-graphmine study --config study.toml
"""
_NONE = "none"  # TOML has no such value
_MAY_HOLD_NONE = ("filter", "baseline")
_NOT_SETTINGS = ("overwrite", "n_jobs", "verbose")
_SIGNALS = {"power": Power, "itc": PhaseLocking, "wpli": Connectivity}


def _plain(value: Any) -> Any:
    """Return a value in the types that TOML has."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range):
        return [_plain(item) for item in value]
    if value is None:
        return _NONE
    return value if isinstance(value, bool | int | float) else str(value)


def _map_paths(value: Any, change: Callable[[Any], str]) -> Any:
    """Change each path in a list or dict of subjects' files."""
    if isinstance(value, Mapping):
        return {name: _map_paths(item, change) for name, item in value.items()}
    return change(value) if is_path(value) else [_map_paths(x, change) for x in value]


def _absolute(path: Any) -> str:
    return os.path.abspath(os.path.expanduser(path))


def _design_table(design: Design) -> dict[str, Any]:
    names = ("within", "cells", "between", "covariates")
    table = {name: value for name in names if (value := getattr(design, name))}
    if design.participants is not None:
        table["participants"] = design.table_file or design.participants.to_dict("list")
    return table


def _components_table(components: Any) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for each in read_components(components):
        channels: Any = each.picks
        if each.region is not None:
            channels = table.get(each.name, {}).get("channels", {}) | {
                each.region: channels
            }
        window = [each.tmin, each.tmax]
        table[each.name] = {
            "channels": channels,
            "window": window,
            "polarity": each.polarity,
        }
    return table


def settings_text(given: SimpleNamespace, prepared: PreparedSubjects) -> str:
    """Write a study's arguments; subjects who were given as objects cannot be."""
    group = prepared.settings.group
    settings = {
        name: value
        for name, value in vars(given).items()
        if name not in _NOT_SETTINGS and (value is not None or name == "baseline")
    }
    settings |= {"out": ".", "rng": prepared.settings.subject.seed}
    subjects = settings.pop("subjects")
    if all(is_path(each) or are_paths(each) for each in prepared.found.files.values()):
        is_named = is_path(subjects) or are_paths(subjects)  # a folder, or files
        files = subjects if is_named else prepared.found.files
        settings = {"subjects": _map_paths(files, _absolute)} | settings
    if isinstance(given.conditions, Design):
        settings["design"] = _design_table(settings.pop("conditions"))
    if given.groups is not None:
        is_table = is_path(given.groups)
        settings["groups"] = _absolute(given.groups) if is_table else prepared.groups
    if given.montage is not None and os.path.isfile(given.montage):
        settings["montage"] = _absolute(given.montage)
    if given.components:
        settings["components"] = _components_table(given.components)
    if group.analyses_were_named:
        settings["analyses"] = group.analyses
    for name, signal in group.signals.items():
        settings[name] = {
            k: v for k, v in signal.items() if k != "kind" and v is not None
        }
    return f"{_HEADING}\n{tomli_w.dumps(_plain(settings))}"


def _with_none(table: dict[str, Any]) -> dict[str, Any]:
    """Turn the word into None, and pairs into tuples, in the keys that may hold it."""

    def read(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(read, value))
        return None if value == _NONE else value

    return table | {key: read(table[key]) for key in _MAY_HOLD_NONE if key in table}


def _check_keys(path: Path, table: dict[str, Any], known: list[str]) -> None:
    if unknown := [key for key in table if key not in known]:
        raise InputError(
            f"'{path}' has the unknown setting {name_list(unknown)}. Choose from "
            f"{name_list(known, 40)}."
        )


def read_settings(fname: str | os.PathLike, arguments: list[str]) -> dict[str, Any]:
    """Return what a file says of these ``arguments`` of ``run_study``."""
    path = Path(fname).expanduser()
    try:
        settings = _with_none(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"'{path}' is not valid TOML: {error}. Correct it.") from error
    _check_keys(path, settings, [*arguments, "design", *_SIGNALS])

    def located(name: Any) -> str:
        return _absolute(path.parent / Path(name).expanduser())

    for key in ("subjects", "out", "groups", "montage"):
        value = settings.get(key)
        is_standard = key == "montage" and not (
            value and os.path.isfile(located(value))
        )
        if not is_standard and (
            isinstance(value, str) or (key == "subjects" and value)
        ):
            settings[key] = _map_paths(value, located)
    if "epoch" in settings:
        settings["epoch"] = tuple(settings["epoch"])
    if "design" in settings:
        design = settings.pop("design")
        _check_keys(path, design, list(inspect.signature(Design).parameters))
        if "conditions" in settings:
            raise InputError(f"'{path}' has conditions and a design. Keep one of them.")
        if (table := design.get("participants")) is not None:
            is_file = isinstance(table, str)
            design["participants"] = located(table) if is_file else pd.DataFrame(table)
        settings["conditions"] = Design(**design)
    signals = {}
    for name, kind in _SIGNALS.items():
        if name in settings:
            _check_keys(path, settings[name], [each.name for each in fields(kind)])
            signals[name] = kind(**_with_none(settings.pop(name)))
    if isinstance(settings.get("analyses"), list):
        settings["analyses"] = [signals.get(n, n) for n in settings["analyses"]]
    return settings
