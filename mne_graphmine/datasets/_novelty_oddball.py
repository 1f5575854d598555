"""The adults' averages of Scharf, Widmann, Bonmassar & Wetzel (2022)."""

import os
from pathlib import Path

import mne
import numpy as np
from mne import verbose
from pymatreader import read_mat

from .._inputs import standard_montage
from ._cache import fetch

_URL = (
    "https://raw.githubusercontent.com/FlorianScharf/PCA_Tutorial/"
    "da3a150e5442f84ea548a3183c0edc0464a4463b/data/"
)
_FILES = {"standard": "ad-sta.set", "novel": "ad-nov.set"}
_CHECKSUMS = {
    "ad-sta.set": "cc4d377824d7c7b4faaa4bc020c4fa839e1941c80a1ab38bf8676096fdc98d31",
    "ad-nov.set": "1079193d419c8fa618ab33b527d3c00e9d8522ccb43f5eea0a44afe751d9f8bc",
}
_EOG = ("IO1", "LO1", "LO2")
_PASSBAND = {"highpass": 0.1, "lowpass": 48.0}  # in Hz; the files do not record it


def _make_info(ch_names: list[str], sfreq: float) -> mne.Info:
    ch_types = ["eog" if name in _EOG else "eeg" for name in ch_names]
    info = mne.create_info(ch_names, sfreq, ch_types)
    # MNE lets only a filter, or a stored Info, set the passband.
    info = mne.Info.from_json_dict(info.to_json_dict() | _PASSBAND)
    return info.set_montage(standard_montage())


def _read_averages(fname: Path, condition: str) -> list[mne.Evoked]:
    """Read an EEGLAB file in which each "epoch" is one subject's average."""
    content = read_mat(fname)
    content = content.get("EEG", content)
    info = _make_info(content["chanlocs"]["labels"], content["srate"])
    # (channel, time, subject) in µV -> (subject, channel, time) in V
    averages = np.moveaxis(content["data"], -1, 0).astype(float) * 1e-6
    return [
        mne.EvokedArray(average, info, content["xmin"], condition, nave=int(n_trials))
        for average, n_trials in zip(averages, content["event"]["trials"], strict=True)
    ]


@verbose
def load_novelty_oddball(
    path: str | os.PathLike | None = None, *, verbose: bool | str | int | None = None
) -> dict[str, dict[str, mne.Evoked]]:
    """Load 32 adults' responses to standard and novel sounds, downloading 8 MB once.

    Parameters
    ----------
    path : path-like | None
        The folder that holds ``MNE-graphmine-data``. None is MNE's data folder: the
        ``MNE_DATA`` setting, or ``~/mne_data``.
    %(verbose)s

    Returns
    -------
    dict
        For each subject, ``sub-01`` to ``sub-32``, a dict with the ``standard`` and the
        ``novel`` Evoked: 28 EEG channels at template positions and 3 EOG channels, at
        500 Hz, from -0.2 to 0.8 s. They are filtered from 0.1 to 48 Hz and
        baseline-corrected. A standard average has about twice the trials of a novel
        one, as ``nave`` says.

    References
    ----------
    Scharf, Widmann, Bonmassar & Wetzel (2022), Developmental Cognitive Neuroscience
    54:101072. The data are from their repository, under the GPL, version 3.
    """
    folder = fetch(_URL, _CHECKSUMS, path)
    # Both files list the same subjects in the same order.
    by_condition = [
        _read_averages(folder / name, condition) for condition, name in _FILES.items()
    ]
    return {
        f"sub-{number:02d}": {evoked.comment: evoked for evoked in evokeds}
        for number, evokeds in enumerate(zip(*by_condition, strict=True), start=1)
    }
