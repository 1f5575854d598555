"""Choose the adapter for what the user brought."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from mne.time_frequency import BaseTFR

from .._runtime import InputError
from ..cohort import LazyEpochs, warn_repeated_subjects
from ..graph import is_connectivity
from ._data import SignalData
from ._descriptions import Spectral
from ._from_connectivity import signal_of_connectivity
from ._from_sources import signal_of_sources
from ._from_tfrs import signal_of_tfrs
from ._from_trials import signal_of_trials
from ._selection import Selection
from ._voltage import signal_of_averages


def _first_item(subject: Any) -> Any:
    """Return a subject's first object, or the name of their first file."""
    if callable(subject) and not isinstance(subject, LazyEpochs):
        subject = subject()
    if isinstance(subject, Mapping):
        subject = list(subject.values())
    if isinstance(subject, list | tuple) and subject:
        subject = subject[0]
    return (
        os.fspath(subject).lower()
        if isinstance(subject, str | os.PathLike)
        else subject
    )


def _adapter(named: dict[str, Any]) -> Callable[..., SignalData] | None:
    """Return the adapter for what is computed already, if the subjects are that."""
    first = _first_item(next(iter(named.values())))
    file_name = first if isinstance(first, str) else ""
    if hasattr(first, "vertices") or file_name.endswith((".stc", "-stc.h5")):
        return signal_of_sources
    if isinstance(first, BaseTFR) or file_name.endswith((".h5", ".hdf5")):
        return signal_of_tfrs
    if is_connectivity(first) or file_name.endswith(".nc"):
        return signal_of_connectivity
    return None


def holds_trials(named: dict[str, Any]) -> bool:
    """Tell whether the subjects are recordings, and not what was computed from them."""
    return _adapter(named) is None


def load_signal(
    named: dict[str, Any], signal: Spectral | None, selection: Selection
) -> SignalData:
    """Return every subject's values; no ``signal`` is whatever the objects hold."""
    adapter = _adapter(named)
    if selection.src is not None and adapter is not signal_of_sources:
        raise InputError("src is for source estimates. Leave it out.")
    if adapter is not None:
        return adapter(named, signal, selection)
    if signal is None:
        return signal_of_averages(named, selection)
    warn_repeated_subjects(named)
    return signal_of_trials(named, signal, selection)
