"""Imagined movements of the left and right fist (Schalk et al. 2004)."""

import os
from collections.abc import Iterable
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from mne import verbose
from mne.datasets import eegbci

from .._inputs import standard_montage
from .._runtime import InputError, check_number
from .._runtime.progress import progress

_RUNS = (4, 8, 12)
_N_SUBJECTS = 109


def _cut_run(fname: Path, run: int) -> mne.Epochs:
    raw = mne.io.read_raw_edf(fname, preload=True)
    eegbci.standardize(raw)
    raw.set_montage(standard_montage()).filter(0.5, 30)
    events, _ = mne.events_from_annotations(raw, {"T1": 1, "T2": 2})
    return mne.Epochs(
        raw.set_annotations(None),
        events,
        {"left": 1, "right": 2},
        tmin=-1.5,
        tmax=2.2,
        baseline=None,
        decim=2,
        metadata=pd.DataFrame({"run": run, "trial": np.arange(len(events)) + 1}),
        preload=True,
    )


@verbose
def load_motor_imagery(
    subjects: int | Iterable[int] = range(1, 21),
    *,
    path: str | os.PathLike | None = None,
    verbose: bool | str | int | None = None,
) -> dict[str, mne.BaseEpochs]:
    """Load trials of imagining the left or right fist, downloading 8 MB a subject.

    Parameters
    ----------
    subjects : int | list of int
        The subjects' numbers, from 1 to 109.
    path : path-like | None
        The folder that holds ``MNE-eegbci-data``, as in
        :func:`mne.datasets.eegbci.load_data`. None is MNE's data folder.
    %(verbose)s

    Returns
    -------
    dict of mne.Epochs
        By names such as ``sub-001``: about 22 trials each of ``left`` and ``right``,
        from -1.5 to 2.2 s around a cue on that side of the screen. They have 64
        channels, filtered from 0.5 to 30 Hz, at 80 Hz. They are not cleaned, and
        **subjects look toward the cue**.

    References
    ----------
    Schalk, McFarland, Hinterberger, Birbaumer & Wolpaw (2004), IEEE Transactions on
    Biomedical Engineering 51:1034. Goldberger et al. (2000), Circulation 101:e215.
    The data are PhysioNet's, under the Open Data Commons Attribution licence.
    """
    numbers = list(subjects) if isinstance(subjects, Iterable) else [subjects]
    for number in numbers:
        check_number("Each subject", number, 1, _N_SUBJECTS, whole=True)
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError(f"subjects must name each subject once, got {numbers}.")
    loaded = {}
    for number in progress("Subjects")(numbers):
        with mne.use_log_level("error"):
            try:
                files = eegbci.load_data(number, _RUNS, path=path, update_path=False)
            except (OSError, ValueError) as error:
                raise ConnectionError(
                    f"Runs 4, 8 and 12 of subject {number} are missing, and could not "
                    f"be downloaded ({type(error).__name__}). Check the connection, or "
                    "pass the path of MNE-eegbci-data."
                ) from error
            runs = [_cut_run(*each) for each in zip(files, _RUNS, strict=True)]
            loaded[f"sub-{number:03}"] = mne.concatenate_epochs(runs)
    return loaded
