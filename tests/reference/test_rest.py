import mne
import numpy as np
import pytest
from helpers import oddball, relative_error, with_values
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm


def toolbox_evoked(data, name):
    reference = np.load(data / "rest_reference" / f"{name}.npz")
    names = reference["ch_names"].tolist()
    places = dict(zip(names, 0.095 * reference["xyz"], strict=True))
    info = mne.create_info(names, 100.0, "eeg")
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    return reference, info


def sphere_forward(info, positions, **head):
    sphere = mne.make_sphere_model("auto", "auto", info, **head)
    places = {
        "rr": sphere["r0"] + sphere.radius * positions,
        "nn": np.ones_like(positions),
    }
    return mne.make_forward_solution(
        info, None, mne.setup_volume_source_space(pos=places), sphere
    )


def upper_dipoles(n):
    positions = np.random.default_rng(0).normal(size=(n, 3))
    positions[:, 2] = np.abs(positions[:, 2])
    return 0.7 * positions / np.linalg.norm(positions, axis=1, keepdims=True)


@pytest.mark.parametrize("name", ["eeglab30", "sample60"])
def test_rest_is_within_three_percent_of_the_toolbox(data, name):
    reference, info = toolbox_evoked(data, name)
    found = gm.set_rest_reference(mne.EvokedArray(reference["data_in_uV"], info))
    assert relative_error(found.data, reference["data_rest_uV"]) < 0.03


def test_weights_equal_the_toolbox_on_a_third_cap(data):
    reference, info = toolbox_evoked(data, "biosemi64")
    average = np.eye(64) - 1 / 64
    found = gm.set_rest_reference(mne.EvokedArray(average, info)).data - average
    assert relative_error(found[0], reference["weights"]) < 0.03


def test_digitised_electrodes_and_meg(data, meg_eeg):
    found = gm.set_rest_reference(meg_eeg)
    reference, info = toolbox_evoked(data, "sample60")
    on_sphere = gm.set_rest_reference(mne.EvokedArray(meg_eeg.get_data("eeg"), info))
    assert found.copy().pick("eeg").ch_names == reference["ch_names"].tolist()
    assert relative_error(found.get_data("eeg"), on_sphere.data) < 1e-3
    assert_array_equal(found.get_data(["meg", "eog"]), meg_eeg.get_data(["meg", "eog"]))
    assert [p["desc"] for p in found.info["projs"]] == ["PCA-v1", "PCA-v2", "PCA-v3"]


def test_with_a_forward_it_equals_mne_whatever_the_order(epochs):
    forward = sphere_forward(epochs.info, upper_dipoles(80))
    some = epochs.pick(epochs.ch_names[:1:-1])
    expected = some.copy().set_eeg_reference("REST", forward=forward).get_data()
    assert (
        relative_error(
            gm.set_rest_reference(some, forward=forward).get_data(), expected
        )
        < 1e-8
    )
    with pytest.raises(ValueError, match="Forward lacks channel 'new'"):
        gm.set_rest_reference(some.rename_channels({"Cz": "new"}), forward=forward)


def test_the_input_reference_does_not_matter(epochs):
    expected = gm.set_rest_reference(epochs).get_data()
    for reference in ("average", ["Cz"], ["T7", "T8"]):
        found = gm.set_rest_reference(epochs.copy().set_eeg_reference(reference))
        assert relative_error(found.get_data(), expected) < 1e-12
        assert found.info["custom_ref_applied"]


def test_closer_to_the_truth_than_the_average_in_another_head():
    info = oddball(1, 1, channels=64).info
    truth = sphere_forward(info, upper_dipoles(60))["sol"]["data"]  # four shells
    recorded = mne.EvokedArray(truth - truth[0], info)
    rest = relative_error(gm.set_rest_reference(recorded).data, truth)
    assert rest < 0.5 * relative_error(truth - truth.mean(axis=0), truth)


def test_raw_epochs_and_evoked_agree_and_copy_is_honoured(epochs):
    expected = gm.set_rest_reference(epochs)
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    assert gm.set_rest_reference(raw, copy=False) is raw
    assert_allclose(raw.get_data(), np.hstack(expected.get_data()), atol=1e-18)
    assert_allclose(
        gm.set_rest_reference(epochs.average()).data,
        expected.average().data,
        atol=1e-18,
    )


def test_bad_channels_are_shifted_with_the_rest(epochs):
    epochs.info["bads"] = ["Cz"]
    shift = gm.set_rest_reference(epochs).get_data() - epochs.get_data()
    assert np.abs(shift).max() > 1e-6
    assert_allclose(shift, shift[:, :1].repeat(19, axis=1), atol=1e-18)


def test_few_or_one_sided_electrodes_warn(headset):
    with pytest.warns(RuntimeWarning, match="unreliable here: there are 4 good"):
        gm.set_rest_reference(headset)
    cap = oddball(2, 2, channels=64)
    cap.pick([ch["ch_name"] for ch in cap.info["chs"] if ch["loc"][0] < -0.01])
    with pytest.warns(RuntimeWarning, match="only one side"):
        gm.set_rest_reference(cap, verbose="error")


def test_projectors_and_csd_as_mne_treats_them(epochs):
    pending = epochs.copy().set_eeg_reference(projection=True)
    assert not gm.set_rest_reference(pending).info["projs"]
    with pytest.raises(ValueError, match="CSD data have no reference"):
        gm.set_rest_reference(mne.preprocessing.compute_current_source_density(epochs))
    epochs.add_proj(mne.compute_proj_epochs(epochs, n_eeg=1))
    before = epochs.get_data()
    with pytest.raises(RuntimeError, match="apply_proj"):
        gm.set_rest_reference(epochs, copy=False)
    assert_array_equal(epochs.get_data(), before)
    assert len(gm.set_rest_reference(epochs.apply_proj()).info["projs"]) == 1


def test_a_refusal_changes_nothing_in_place(epochs):
    data = epochs.get_data()
    data[3, 2, 5] = np.inf
    broken = with_values(epochs, data)
    with pytest.raises(ValueError, match="trial 3, channel 'F7'"):
        gm.set_rest_reference(broken, copy=False)
    assert not broken.info["custom_ref_applied"]


@pytest.mark.parametrize("name", ["mgh70_raw.fif", "test_raw_chanloc_fids.set"])
def test_recorded_caps(data, name):
    raw = mne.io.read_raw(data / "as_recorded" / name, verbose="error")
    found = gm.set_rest_reference(raw).get_data("eeg")
    average = raw.get_data("eeg") - raw.get_data("eeg").mean(axis=0)
    assert not raw.preload
    assert 0.01 < relative_error(found, average) < 1
