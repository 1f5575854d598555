"""The shared files that labs' systems save give their known values."""

import warnings

import numpy as np
import pytest

import mne_graphmine as gm
from mne_graphmine.recordings import name_subjects, subject_recording

BOTH = ["target", "standard"]


def assert_planted(epochs, counts):
    """Check the trials, and the peaks of 10 and 2 µV at Pz."""
    for name, count, peak in zip(BOTH, counts, (10, 2), strict=True):
        trials = epochs[name].get_data("Pz", units="uV")[:, 0]
        assert len(trials) == count
        at_peak = trials[:, np.abs(epochs.times - 0.3).argmin()]
        assert at_peak.mean() == pytest.approx(peak, abs=4 / np.sqrt(count))


@pytest.mark.parametrize(
    ("name", "target", "standard", "n_targets"),
    [
        ("boundary.set", "target", "standard", 14),
        ("neighbour_events.set", "target", "standard", 20),
        ("marked.set", "target", "standard", 14),
        ("trigger_step_raw.fif", 1, 3, 20),
        ("two_sources_raw.fif", "target", "standard", 20),
        ("status_bits.bdf", 1, 2, 20),
        ("biosemi64.bdf", 1, 2, 20),
        ("markers.vhdr", "Stimulus/S 1", "Stimulus/S  2", 20),
        ("fieldtrip.mat", 2, 1, 20),
    ],
)
def test_one_recording(data, name, target, standard, n_targets):
    conditions = {"target": target, "standard": standard}
    epochs = gm.read_recording(data / "lab_files" / name, conditions=conditions)
    assert_planted(epochs, (n_targets, 20))


@pytest.mark.parametrize(
    ("folder", "count"), [("runs", 20), ("split", 65), ("bids", 20)]
)
def test_two_people(data, folder, count):
    first, _ = name_subjects(data / "lab_files" / folder).values()
    epochs = subject_recording(first, BOTH)
    assert_planted(epochs, (count, count))
    assert epochs.info["bads"] == (["T7"] if folder == "bids" else [])


@pytest.mark.parametrize(
    ("name", "message"),
    [("offset", "--baseline"), ("too_large", "unit cannot be volts")],
)
def test_misleading_files_warn(data, name, message):
    with pytest.warns(RuntimeWarning, match=message):
        gm.read_recording(data / "lab_files" / f"{name}-epo.fif")


def test_sound_real_averages_raise_no_alarm(data):
    for folder in ("face_n170", "lexical_decision", "spatial_cueing"):
        with warnings.catch_warnings(record=True, action="always") as caught:
            for path in sorted((data / folder).glob("*.fif"))[:3]:
                gm.read_recording(path)
        assert not caught
