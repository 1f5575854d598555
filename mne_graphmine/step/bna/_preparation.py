"""Read and parcellate recordings as a model's settings ask; nothing is learnt."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import mne
from mne.utils import logger

from ..._inputs import Bands
from ..._runtime import about_subject
from ..._runtime.progress import map_with_progress
from ...cohort import subject_average
from ..parcellation import Parcellation, parcellate_evoked
from ._recordings import Prepared, read_average
from ._training import check_alike

if TYPE_CHECKING:
    from ._bna import BNA


def log_level_of(model: "BNA") -> AbstractContextManager:
    """Log at the model's level, or else at MNE's."""
    return mne.use_log_level(logger.level if model.verbose is None else model.verbose)


def parcellated(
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
    bands = model.bands_ if model.templates == "clusters" else None
    check_alike(recordings, model.ch_type_, bands)


def prepare(
    model: "BNA", named: dict[str, Any], fitted_bands: Bands | None = None
) -> dict[str, Prepared]:
    """Do to recordings what a model's fits need, and that learns nothing."""
    if model.templates == "clusters":
        return dict(parcellated(model, named, fitted_bands))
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
