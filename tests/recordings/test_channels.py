"""Channels get their true types, names, positions and reference."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recordings.lab import CHANNELS, cut, make_raw, pulses, read, saved, write_bdf

import mne_graphmine as gm
from mne_graphmine._inputs import standard_montage
from mne_graphmine.report import decide_reference

EXTERNAL = "EXG1 EXG2 EXG8 GSR1 GSR2 Erg1 Erg2 Resp Plet Temp".split()


def sockets(size):
    return [f"{'ABCDEFGH'[n // 32]}{n % 32 + 1}" for n in range(size)]


def eeg_of(inst):
    return inst.copy().pick("eeg").ch_names


def read_labels(tmp_path, labels, **options):
    return read(saved(make_raw(channels=labels), tmp_path / "a_raw.fif"), **options)


@pytest.mark.parametrize("size", [16, 32, 64, 128, 160, 256])
def test_biosemi_caps(tmp_path, size):
    path = write_bdf(tmp_path / "a.bdf", pulses(), sockets(size) + EXTERNAL)
    cap = mne.channels.make_standard_montage(f"biosemi{size}")
    expected = mne.create_info(cap.ch_names, 100.0, "eeg").set_montage(cap)
    for montage in (None, f"biosemi{size}"):
        epochs, _ = read(path, montage=montage)
        assert eeg_of(epochs) == cap.ch_names
        assert_allclose(
            [channel["loc"][:3] for channel in epochs.info["chs"][:size]],
            [channel["loc"][:3] for channel in expected["chs"]],
        )


def test_biosemi_sockets_map_by_label_when_some_are_gone(tmp_path):
    labels = [name for name in sockets(64)[::-1] if name not in ("A2", "B7")]
    epochs, _ = read_labels(tmp_path, labels)
    names = dict(zip(labels, epochs.ch_names, strict=True))
    assert (names["A31"], names["B16"], names["A1"]) == ("Pz", "Cz", "Fp1")


def test_old_and_decorated_labels_get_positions(tmp_path):
    labels = ["FP1", "T3", "EEG T6-REF", "Cz..", "Fp2-F8", "HEO", *CHANNELS[2:7]]
    epochs, notes = read_labels(tmp_path, [*labels, "O1", "O2", "P3", "Pz"])
    assert eeg_of(epochs)[:5] == ["Fp1", "T7", "P8", "Cz", "F7"]
    assert "bipolar among referenced channels: 'Fp2-F8'" in notes


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (
            [f"{a}-{b}" for a, b in zip(CHANNELS[1:], CHANNELS, strict=False)],
            "recorded",
        ),
        (
            [f"EEG {name.upper()}-A{n % 2 + 1}" for n, name in enumerate(CHANNELS)],
            "recorded",
        ),
        ([f"{name}-A1" for name in CHANNELS], "rest"),
    ],
)
def test_only_a_common_reference_becomes_rest(tmp_path, labels, expected):
    epochs, _ = read_labels(tmp_path, labels)
    places = standard_montage().get_positions()["ch_pos"]
    for channel, name in zip(epochs.info["chs"], CHANNELS, strict=False):
        channel["loc"][:3] = places[name]
    reference, note = decide_reference(epochs.info, "auto")
    assert (reference, "bipolar" in note) == (expected, expected == "recorded")
    if expected == "recorded":
        with pytest.raises(ValueError, match="The EEG is bipolar"):
            gm.make_report(epochs, reference="rest")


def test_positions_in_other_axes_give_way_to_the_labels(tmp_path):
    raw = make_raw().set_montage(standard_montage())
    right = raw.info["chs"][0]["loc"][:3].copy()
    for channel in raw.info["chs"]:
        x, y, z = channel["loc"][:3]
        channel["loc"][:3] = y, -x, z
    epochs, notes = read(saved(raw, tmp_path / "a_raw.fif"))
    assert_allclose(epochs.info["chs"][0]["loc"][:3], right)
    assert "far from their labels' places" in notes


@pytest.mark.parametrize("applied", [False, True])
def test_an_eye_channel_inside_the_average_reference(tmp_path, applied):
    labels = [name.upper() for name in CHANNELS]
    epochs = cut(make_raw(channels=[*labels, "VEOG"]))
    eeg = epochs.get_data()[:, :19]
    epochs.set_eeg_reference(projection=True)
    if applied:
        eeg = epochs.apply_proj().get_data()[:, :19]
    else:
        eeg = eeg - eeg.mean(axis=1, keepdims=True)
    found, notes = read(saved(epochs, tmp_path / "a-epo.fif"))
    assert eeg_of(found) == CHANNELS
    assert_allclose(found.get_data("eeg"), eeg, atol=1e-12)
    assert "'VEOG'" in notes
    assert ("Applied the file's projector" in notes) != applied
    assert "the average, by" in decide_reference(found.info, "recorded")[1]
    assert np.isfinite(gm.set_rest_reference(found).get_data()).all()
