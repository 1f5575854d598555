"""Filter, reference, baseline and rejection are MNE's, and misleading data warn."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from recordings.lab import (
    BOTH,
    CHANNELS,
    ONSETS,
    assert_same_trials,
    cut,
    make_raw,
    read,
    saved,
)

import mne_graphmine as gm


def test_all_steps_equal_plain_mne_with_external_mastoids(tmp_path):
    raw = make_raw(channels=[*CHANNELS, "EXG1", "EXG2"])
    data = raw.get_data() + np.linspace(-5e-3, 5e-3, 21)[:, None]
    data[3, ONSETS[4] + 10 : ONSETS[4] + 20] += 200e-6
    data[7, ONSETS[5] + 10 : ONSETS[5] + 20] += 200e-6  # in the bad channel
    raw[:] = data
    raw.info["bads"] = ["T7"]
    epochs = gm.read_recording(
        saved(raw, tmp_path / "a_raw.fif"),
        conditions=BOTH,
        filter=(0.5, 30),
        reference=["exg1", "EXG2"],
        baseline=(-0.1, 0),
        reject=100e-6,
    )
    raw.info["bads"] = []
    raw.filter(0.5, 30).set_eeg_reference(["EXG1", "EXG2"]).info["bads"] = ["T7"]
    assert_same_trials(epochs, cut(raw, baseline=(-0.1, 0), reject={"eeg": 100e-6}))
    assert epochs.selection.tolist() == [0, 1, 2, 3, *range(5, 12)]
    assert epochs.get_channel_types()[-2:] == ["misc", "misc"]


def test_the_filter_does_not_run_across_a_break(tmp_path):
    raw = make_raw()
    stepped = raw.copy().apply_function(
        lambda x: x + 1e-3 * (np.arange(len(x)) >= 1060)
    )
    stepped.annotations.append(10.595, 0, "boundary")
    epochs, _ = read(saved(stepped, tmp_path / "a_raw.fif"), filter=(0.5, None))
    halves = [
        raw.copy().crop(*span).filter(0.5, None) for span in ((0, 10.59), (10.6, None))
    ]
    assert_allclose(
        epochs.get_data(), cut(mne.concatenate_raws(halves)).get_data(), atol=2e-8
    )


def test_epochs_and_averages_are_filtered_and_corrected_too(tmp_path):
    epochs = cut(make_raw())
    path = saved(epochs, tmp_path / "a-epo.fif")
    expected = epochs.copy().filter(None, 30).apply_baseline((None, 0))
    assert_same_trials(read(path, filter=(0, 30))[0], expected)
    with pytest.warns(RuntimeWarning, match="33.0 s long.* above 13.1 Hz"):
        read(path, filter=(0.1, 30))
    path = saved([epochs.average()], tmp_path / "a-ave.fif")
    (evoked,) = read(path, reference="Cz", baseline=(0.0, 0.1))[0]
    expected = epochs.average().set_eeg_reference(["Cz"]).apply_baseline((0.0, 0.1))
    assert_allclose(evoked.data, expected.data, atol=1e-12)


RAMP = np.linspace(-0.2, 0.8, 101)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x - 40e-6, "An offset .* 19 of 19 .* --baseline -0.2 0"),
        (lambda x: x - 4e-6, "An offset"),
        (
            lambda x: x + 40e-6 * (np.arange(19) == 3)[:, None],
            r"1 of 19 channels \('F3'",
        ),
        (lambda x: x + 50e-6 * np.tile([1, -1], 6)[:, None, None], "An offset"),
        (lambda x: x + 50e-6 * RAMP, "A drift dominates .* --filter"),
        (lambda x: x * 1e6, "unit cannot be volts: probably microvolts"),
        (lambda x: x * 1e3, "unit cannot be volts"),
        (lambda x: x * 5e-3, "unit cannot be volts: .* twice"),
        (lambda x: x * 1e-6, "unit cannot be volts: .* twice"),
    ],
)
def test_misleading_amplitudes_warn(tmp_path, change, message):
    epochs = cut(make_raw(), baseline=None).apply_function(change, channel_wise=False)
    path = saved(epochs, tmp_path / "a-epo.fif")
    with pytest.warns(RuntimeWarning, match=message):
        read(path)
    if "offset" in message:
        assert_same_trials(read(path, baseline=(-0.2, 0))[0], cut(make_raw()))


def test_no_baseline_interval_warns_until_one_is_named(tmp_path):
    path = saved(make_raw(), tmp_path / "a_raw.fif")
    with pytest.warns(RuntimeWarning, match="no baseline interval.* --baseline"):
        read(path, epoch=(0, 0.8))
    assert read(path, epoch=(0, 0.8), baseline=(0, 0.05))[0].baseline == (0, 0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reject": 100}, "100 µV is 100e-6"),
        ({"reject": 1e-6}, "No epoch is left: 12 above 1 µV"),
        ({"filter": (30, 1)}, "Swap its limits"),
        ({"filter": (1, 60)}, "Nyquist frequency, 50 Hz"),
        ({"baseline": (-200, 0)}, "Choose times from -0.2"),
        ({"reference": ["M1", "M2"]}, "no channel 'M1', 'M2'"),
        ({"reference": "T7"}, "'T7' is marked as bad"),
        ({"reference": "rest"}, "set_rest_reference"),
        ({"conditions": ["a", "a"]}, "different names"),
    ],
)
def test_bad_options(tmp_path, options, message):
    raw = make_raw()
    raw.info["bads"] = ["T7"]
    with pytest.raises(ValueError, match=message):
        gm.read_recording(saved(raw, tmp_path / "a_raw.fif"), **options)


def test_a_pending_average_does_not_come_between_the_eeg_and_its_mastoid(tmp_path):
    epochs = cut(make_raw(channels=[*CHANNELS, "M1"]))
    expected = epochs.copy().set_eeg_reference(["M1"])
    epochs.set_channel_types({"M1": "misc"}, on_unit_change="ignore")
    path = saved(epochs.set_eeg_reference(projection=True), tmp_path / "a-epo.fif")
    assert_same_trials(read(path, reference="M1")[0], expected)


def test_averages_in_millivolts_warn(tmp_path):
    average = cut(make_raw()).average()
    average.data *= 1e3
    with pytest.warns(RuntimeWarning, match="unit cannot be volts"):
        read(saved([average], tmp_path / "a-ave.fif"))
