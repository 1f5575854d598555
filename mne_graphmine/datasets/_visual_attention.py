"""The EEGLAB tutorial recording of Makeig et al. (1999)."""

import os
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from mne import verbose
from pymatreader import read_mat

from ._cache import fetch

_URL = (
    "https://raw.githubusercontent.com/sccn/eegprep/"
    "eb5bab70318e076bf707038b64c8985af4931fff/sample_data/"
)
_CHECKSUMS = {
    "eeglab_data.set": (
        "27594dc378685d25d5f5f762f4f8332e7a3d988b6d5d41832bb2252d93988718"
    ),
    "eeglab_data.fdt": (
        "3ec388b9a080c723c00cd380403d64cc754929d828375bbd53bd83b468136759"
    ),
}
_HEAD_RADIUS = 0.095


def _trial_table(fname: Path, sfreq: float) -> pd.DataFrame:
    """Return each target's sample, position and reaction time."""
    content = read_mat(fname)
    events = pd.DataFrame(content.get("EEG", content)["event"])
    answered = events.type.shift(-1) == "rt"
    events["rt"] = (events.latency.diff().shift(-1) / sfreq).where(answered)
    targets = events[events.type == "square"].reset_index(drop=True)
    return targets[["latency", "position", "rt"]].astype({"position": int})


@verbose
def load_visual_attention(
    path: str | os.PathLike | None = None, *, verbose: bool | str | int | None = None
) -> mne.BaseEpochs:
    """Load one subject's 80 attended visual targets, downloading 4 MB the first time.

    Parameters
    ----------
    path : path-like | None
        The folder that holds ``MNE-graphmine-data``. None is MNE's data folder: the
        ``MNE_DATA`` setting, or ``~/mne_data``.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        30 EEG and 2 EOG channels at 128 Hz, from -0.5 to 1 s with a baseline from
        -0.2 s, not cleaned. The events are ``target/position1`` and
        ``target/position2``, and the metadata ``position`` and ``rt``, the reaction
        time in seconds or NaN.

    References
    ----------
    Makeig et al. (1999), Journal of Neuroscience 19:2665. These are the EEGLAB
    tutorial data, under the BSD 2-clause licence.
    """
    fname = fetch(_URL, _CHECKSUMS, path) / "eeglab_data.set"
    raw = mne.io.read_raw_eeglab(fname, preload=True, verbose="error")
    raw.rename_channels({"FPz": "Fpz"}).set_channel_types(
        {"EOG1": "eog", "EOG2": "eog"}
    )
    places = {
        channel["ch_name"]: _HEAD_RADIUS
        * channel["loc"][:3]
        / np.linalg.norm(channel["loc"][:3])
        for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True)
        if kind == "eeg"
    }
    left, front, right = _HEAD_RADIUS * np.array([[-1, 0, 0], [0, 1, 0], [1, 0, 0]])
    raw.set_montage(
        mne.channels.make_dig_montage(places, front, left, right, coord_frame="head")
    )
    table = _trial_table(fname, raw.info["sfreq"])
    samples = np.rint(table.pop("latency") - 1).astype(int)  # MATLAB counts from 1
    return mne.Epochs(
        raw,
        np.column_stack([samples, np.zeros_like(samples), table.position]),
        {"target/position1": 1, "target/position2": 2},
        tmin=-0.5,
        tmax=1.0,
        baseline=(-0.2, 0),
        metadata=table,
        preload=True,
    )
