"""The public reader."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
from mne import verbose

from .._inputs import Interval
from .._runtime import InputError, InputTypeError, logger, name_list, warn
from ._corrections import Reading
from ._opening import are_paths, is_path
from ._reading import NO_BASELINE, read_subject
from .events import condition_words
from .files import group_files, is_folder, parse_names
from .formats import ALLOW_GRAND_AVERAGE
from .options import Conditions, ReadingOptions

Files = str | os.PathLike | Sequence[str | os.PathLike]


def read_files(
    fname: Files,
    options: ReadingOptions,
    *,
    task: str | None = None,
    session: str | None = None,
) -> Reading:
    """Read one subject's file, runs or folder, with every note and warning."""
    if not (is_path(fname) or are_paths(fname)):
        raise InputTypeError(
            f"fname must be a file or a list of files, got {type(fname).__name__}."
        )
    source: Any = fname
    names: Any = [fname] if is_path(fname) else fname
    notes = []
    if task is not None or session is not None or any(map(is_folder, names)):
        words = condition_words(options.conditions)
        found = group_files(names, task=task, session=session, words=words)
        if len(found.files) > 1:
            raise InputError(
                f"The files are of {name_list(found.files, 4)}, and one subject's are "
                "needed. Name that subject's files or folder, or run a study."
            )
        (source,), notes = found.files.values(), found.notes
    elif len(names) == 1:
        source = names[0]
    else:
        files = parse_names([Path(os.path.abspath(name)) for name in names])
        if len(sessions := sorted({f.session for f in files if f.session})) > 1:
            notes.append(f"The sessions {name_list(sessions)} are pooled.")
    # On its own, a grand average is not counted as a subject.
    allowed = {ALLOW_GRAND_AVERAGE: True, **(options.reader_options or {})}
    reading = read_subject(source, replace(options, reader_options=allowed))
    reading.notes[:0] = notes
    if reading.lacks_baseline:
        warn(NO_BASELINE)
    return reading


@verbose
def read_recording(
    fname: Files,
    *,
    conditions: Conditions | None = None,
    events: str | None = None,
    trigger_mask: int | None = None,
    epoch: tuple[float, float] = (-0.2, 0.8),
    montage: str | None = None,
    filter: Interval | None = None,
    baseline: Interval | str | None = "auto",
    reference: str | Sequence[str] = "recorded",
    reject: float | None = None,
    task: str | None = None,
    session: str | None = None,
    reader_options: Mapping[str, Any] | None = None,
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs | list[mne.Evoked]:
    """Read one subject's recording as the command line does.

    Events are found and named, epochs across a break or marked as bad are left out,
    and channels get types and positions. Each decision is a line in MNE's log; see
    :doc:`/reading`.

    Parameters
    ----------
    fname : path-like | list of path-like
        Continuous data, epochs or averages; a list of one subject's runs; or their
        folder. A BIDS file brings its sidecars.
    conditions : list of str | dict | None
        Event names, codes, or tags that pool several. ``"target=11,12"`` and
        ``{"target": [11, 12]}`` name and pool events. None takes each event type.
    events : str | None
        Where the events are: ``"annotations"``, a trigger channel, or a column of
        ``events.tsv``, the metadata, EEGLAB's events or FieldTrip's ``trialinfo``
        (``"trialinfo2"``). None takes the source that holds the conditions.
    trigger_mask : int | None
        The bits of a trigger channel that carry codes, such as 255. None masks those
        that behave as status bits.
    epoch : tuple of float
        How to cut continuous data, in seconds.
    montage : str | None
        The name of an MNE montage, or a file. None keeps the file's positions, or
        matches its labels to the 10-05 system or a BioSemi cap.
    filter : tuple of float | None
        The pass band in Hz, with None for an open end. Continuous data are filtered
        before they are cut, and never across a break.
    baseline : tuple of float | "auto" | None
        The interval whose mean is subtracted, in seconds. ``"auto"`` corrects
        continuous data by all the time up to the event, and leaves epochs and
        averages as they were saved. None subtracts nothing.
    reference : "recorded" | "average" | str | list of str
        The EEG's reference, or the channels whose mean is to be, such as
        ``["M1", "M2"]``. For REST, pass the result to :func:`set_rest_reference`.
    reject : float | None
        The largest peak-to-peak amplitude of a good EEG channel in an epoch, in volts
        (``100e-6``), after the filter and the reference.
    task, session : str | None
        Which of the files to read. The session ``"all"`` pools them.
    reader_options : dict | None
        Arguments for MNE's reader of the format, such as ``{"data_format": "int32"}``.
    %(verbose)s

    Returns
    -------
    mne.Epochs | list of mne.Evoked
        Loaded epochs, with an event type for each condition and the cause of each loss
        in ``drop_log``; or an average for each condition, with its name as comment.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> epochs = gm.simulation.simulate_oddball(40, 40, channels=19, rng=0).epochs
    >>> files = epochs.save("sub-01-epo.fif", verbose=False)
    >>> read = gm.read_recording("sub-01-epo.fif", conditions={"rare": "target"})
    >>> len(read["rare"])
    40
    """
    if isinstance(reference, str) and reference in ("rest", "auto"):
        raise InputError(
            f"Reading does not apply the reference '{reference}'. Pass its result to "
            "set_rest_reference."
        )
    options = ReadingOptions(
        conditions=conditions,
        events=events,
        trigger_mask=trigger_mask,
        epoch=epoch,
        montage=montage,
        filter=filter,
        baseline=baseline,
        reference=reference,
        reject=reject,
        reader_options=reader_options,
    )
    reading = read_files(fname, options, task=task, session=session)
    for note in reading.notes:
        logger.info(note)
    return reading.recording
