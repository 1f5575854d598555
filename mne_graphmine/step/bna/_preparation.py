"""Read and parcellate recordings with a model's settings, without fitting anything."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import mne

from ..._inputs import Bands
from ..._runtime import InputError, about_subject, logger
from ..._runtime.progress import map_with_progress
from ...cohort import subject_average
from ..parcellation import Parcellation, parcellate_evoked
from ._recordings import Prepared, average_of, read_average

if TYPE_CHECKING:
    from ._bna import BNA


def log_level_of(model: "BNA") -> AbstractContextManager:
    """Log at the model's level, or else at MNE's."""
    return mne.use_log_level(logger.level if model.verbose is None else model.verbose)


def parcellate_recordings(
    model: "BNA", named: dict[str, Any], fitted_bands: Bands | None = None
) -> dict[str, Parcellation]:
    """Parcellate those recordings that are not parcellated yet."""
    if all(isinstance(recording, Parcellation) for recording in named.values()):
        return named
    bands = fitted_bands or model.bands

    def parcellate(name: str) -> Parcellation:
        if isinstance(named[name], Parcellation):
            return named[name]
        with about_subject(name):
            evoked = subject_average(named[name])
            return parcellate_evoked(evoked, bands=bands, picks=model.picks)

    with log_level_of(model):
        done = map_with_progress(parcellate, list(named), model.n_jobs, "Parcellating")
    return dict(zip(named, done, strict=True))


def check_like_model(model: "BNA", recordings: dict[str, Prepared]) -> None:
    """Refuse recordings of another channel type, or parcellated in other bands."""
    for name, recording in recordings.items():
        ch_type = average_of(recording).sensors.ch_type
        if ch_type != model.ch_type_:
            raise InputError(
                f"Subject '{name}' has {ch_type}, but the model has {model.ch_type_}. "
                "Pick the same channel type in all recordings."
            )
        if model.templates != "clusters" or not isinstance(recording, Parcellation):
            continue
        if list(recording.bands.items()) != list(model.bands_.items()):
            raise InputError(
                f"Subject '{name}' has {ch_type} in the bands {recording.bands}, but "
                f"the model has {model.bands_}. Parcellate it in the model's bands."
            )


def prepare(
    model: "BNA", named: dict[str, Any], fitted_bands: Bands | None = None
) -> dict[str, Prepared]:
    """Parcellate recordings for cluster templates, or read their averages for effects.

    Each recording is treated alone, so this can be done once before cross-validation.
    """
    if model.templates == "clusters":
        return dict(parcellate_recordings(model, named, fitted_bands))
    recordings = {}
    for name, recording in named.items():
        with about_subject(name):
            recordings[name] = read_average(recording, model.picks)
    return recordings


def prepare_new(model: "BNA", named: dict[str, Any]) -> dict[str, Prepared]:
    """Prepare recordings for a fitted model, and refuse those of another kind."""
    recordings = prepare(model, named, model.bands_)
    check_like_model(model, recordings)
    return recordings
