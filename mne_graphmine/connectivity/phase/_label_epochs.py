"""Label time courses of source estimates, as Epochs."""

from collections.abc import Iterable, Sequence
from typing import Any

import mne
import numpy as np
from mne import verbose

from ..._inputs import check_finite, check_type, loaded
from ..._runtime import InputError, check_number, name_list
from ._nodes import LABEL_TYPE


def _label_names(labels: Any) -> list[str]:
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise TypeError(f"labels must be a list of Labels or names, got {labels!r}.")
    names = []
    for index, label in enumerate(labels):
        name = label if isinstance(label, str) else getattr(label, "name", None)
        if not isinstance(name, str) or not name:
            raise InputError(f"Label {index} has no name. Set it, or pass names.")
        names.append(str(name))
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"Several labels are named {name_list(repeated)}. Tell them apart, as with "
            "'-lh' and '-rh'."
        )
    return names


def _stack_trials(time_courses: Any, names: list[str]) -> np.ndarray:
    """Return a checked (trial, label, time) copy."""
    if not isinstance(time_courses, Iterable):
        time_courses = [time_courses]
    trials: list[np.ndarray] = []
    for index, trial in enumerate(time_courses):
        if not isinstance(trial, np.ndarray):
            raise TypeError(
                f"Trial {index} is a {type(trial).__name__}, not an array. Pass what "
                "mne.extract_label_time_course returns for a list of source estimates, "
                "with a mode such as 'mean_flip'."
            )
        if trial.ndim != 2 or np.iscomplexobj(trial):
            raise InputError(
                f"Trial {index} must be real, of shape (n_labels, n_times); got "
                f"{trial.dtype} of shape {trial.shape}. Use the single trials of "
                "apply_inverse_epochs, with one orientation (pick_ori='normal')."
            )
        if len(trial) != len(names):
            raise InputError(
                f"Trial {index} has {len(trial)} time courses for {len(names)} labels. "
                "Pass the labels that were extracted; a mixed source space adds its "
                "volumes after them, and each needs a name."
            )
        if trials and trial.shape != trials[0].shape:
            raise InputError(
                f"Trial {index} has {trial.shape[1]} samples, and the first has "
                f"{trials[0].shape[1]}. Crop all alike."
            )
        trials.append(trial)
    if not trials:
        raise InputError(
            "time_courses is empty. A generator can be used only once; make it again."
        )
    data = np.array(trials, dtype=float)
    check_finite(data, names)
    return data


def _like_epochs(
    data: np.ndarray, names: list[str], epochs: mne.BaseEpochs
) -> mne.EpochsArray:
    """Give the trials the times, events and metadata of the sensors' epochs."""
    n_trials, _, n_times = data.shape
    if len(epochs.events) != n_trials:
        epochs = loaded(epochs)  # the inverse skipped trials that loading rejects
    if (len(epochs.events), len(epochs.times)) != (n_trials, n_times):
        raise InputError(
            f"There are {n_trials} time courses of {n_times} samples, but epochs has "
            f"{len(epochs.events)} trials of {len(epochs.times)}. Pass the epochs that "
            "went into the inverse; or sfreq, tmin and conditions instead."
        )
    return mne.EpochsArray(
        data,
        mne.create_info(names, epochs.info["sfreq"], LABEL_TYPE),
        events=epochs.events.copy(),
        tmin=epochs.tmin,
        event_id=dict(epochs.event_id),
        metadata=None if epochs.metadata is None else epochs.metadata.copy(),
        on_missing="ignore",
        selection=epochs.selection.copy(),
        drop_log=epochs.drop_log,
    )


def _events_of(
    conditions: Sequence[str] | str, n_trials: int
) -> tuple[np.ndarray, dict[str, int]]:
    """Give the conditions codes from 1, in the order in which they first come."""
    if isinstance(conditions, str):
        conditions = [conditions] * n_trials
    by_trial = [str(condition) for condition in conditions]
    if len(by_trial) != n_trials:
        raise InputError(
            f"conditions has {len(by_trial)} names for {n_trials} trials. Give one "
            "for each trial, or one name for all."
        )
    event_id = {name: code for code, name in enumerate(dict.fromkeys(by_trial), 1)}
    events = np.zeros((n_trials, 3), dtype=int)
    events[:, 0] = np.arange(n_trials)
    events[:, 2] = [event_id[name] for name in by_trial]
    return events, event_id


@verbose
def make_label_epochs(
    time_courses: Iterable[np.ndarray],
    labels: Sequence[Any],
    *,
    epochs: mne.BaseEpochs | None = None,
    sfreq: float | None = None,
    tmin: float | None = None,
    conditions: Sequence[str] | str | None = None,
    verbose: bool | str | int | None = None,
) -> mne.EpochsArray:
    """Turn label time courses into Epochs, for connectivity in source space.

    Parameters
    ----------
    time_courses : list | generator of array, shape (n_labels, n_times)
        One for each trial, as :func:`mne.extract_label_time_course` returns them. They
        must keep their sign: use ``pick_ori="normal"`` or fixed orientations, and
        ``mode="mean_flip"``.
    labels : list of mne.Label | list of str
        The labels that were extracted, or their names, in that order.
    epochs : mne.Epochs | None
        The sensor epochs that went into the inverse. They give the times, the
        conditions and the metadata.
    sfreq : float | None
        Without ``epochs``: the sampling rate in Hz.
    tmin : float | None
        Without ``epochs``: the time of the first sample, in seconds.
    conditions : list of str | str | None
        Without ``epochs``: each trial's condition, or that of all. None is ``"1"``.
    %(verbose)s

    Returns
    -------
    mne.EpochsArray
        With a ``misc`` channel for each label. Every connectivity function takes it,
        and needs neither ``picks`` nor positions.

    Notes
    -----
    The inverse spreads each source over several labels without a lag. wPLI and PLI
    ignore that, but PLV and PPC count it as coupling. A true link still shows among
    its labels' neighbours too.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> import numpy as np
    >>> courses = np.random.default_rng(0).normal(size=(20, 2, 128))  # 2 labels
    >>> epochs = gm.make_label_epochs(courses, ["V1", "M1"], sfreq=128, tmin=-0.2)
    >>> epochs.ch_names
    ['V1', 'M1']
    """
    names = _label_names(labels)
    if epochs is not None:
        check_type("epochs", epochs, mne.BaseEpochs)
        if not (sfreq is None and tmin is None and conditions is None):
            raise InputError(
                "epochs gives the rate, times and conditions. Leave out sfreq, tmin "
                "and conditions, or leave out epochs."
            )
        return _like_epochs(_stack_trials(time_courses, names), names, epochs)

    if sfreq is None or tmin is None:
        raise InputError(
            "The time courses do not say their times. Pass epochs, or both sfreq and "
            "tmin."
        )
    check_number("sfreq", sfreq, 0, strict=True)
    check_number("tmin", tmin)
    data = _stack_trials(time_courses, names)
    events, event_id = _events_of("1" if conditions is None else conditions, len(data))
    info = mne.create_info(names, sfreq, LABEL_TYPE)
    return mne.EpochsArray(data, info, events, tmin, event_id)
