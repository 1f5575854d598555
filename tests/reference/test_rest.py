import mne
import numpy as np
import pytest
from helpers import oddball, relative_error, with_values
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm
from mne_graphmine._inputs import sensor_directions
from mne_graphmine.reference import apply_reference, choose_reference, sphere_lead_field
from mne_graphmine.reference._lead_field import dipole_layer
from mne_graphmine.reference._weights import sphere_weights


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


def test_the_lead_field_equals_mnes_sphere_for_dipoles_of_any_direction(epochs):
    # MNE takes electrodes where they are, so they are put exactly on its sphere.
    radius = 0.1
    electrodes = sensor_directions(epochs.info, epochs.ch_names)
    places = dict(zip(epochs.ch_names, radius * electrodes, strict=True))
    epochs.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    positions = upper_dipoles(10)
    forward = sphere_forward(
        epochs.info, positions, relative_radii=(0.87, 0.92, 1), sigmas=(1, 0.0125, 1)
    )
    # MNE has an x, a y and a z moment at each position.
    found = sphere_lead_field(
        electrodes, positions.repeat(3, axis=0), np.tile(np.eye(3), (10, 1))
    )
    assert relative_error(found, forward["sol"]["data"] * radius**2) < 0.01


def test_small_singular_values_are_dropped_on_a_dense_cap():
    montage = mne.channels.make_standard_montage("biosemi256")
    info = mne.create_info(montage.ch_names, 100.0, "eeg").set_montage(montage)
    electrodes = sensor_directions(info, info["ch_names"])
    gain = sphere_lead_field(electrodes, *dipole_layer())
    average_gain = gain - gain.mean(axis=0)
    singular_values = np.linalg.svd(average_gain, compute_uv=False)
    assert (singular_values < 0.05).sum() > 1  # one is 0 on any cap
    inverse = np.linalg.pinv(average_gain, rcond=0.05 / singular_values[0])
    expected = (gain @ inverse).mean(axis=0)
    assert relative_error(sphere_weights(electrodes), expected) < 1e-6


def test_references_by_name(epochs):
    epochs.info["bads"] = ["Cz"]
    data = epochs.get_data(epochs.ch_names)
    average = data - epochs.get_data("eeg").mean(axis=1, keepdims=True)
    found = apply_reference(epochs, "average").get_data(epochs.ch_names)
    assert_allclose(found, average, atol=1e-18)
    assert choose_reference(epochs.info, "auto")[0] == "rest"
    reference, reason = choose_reference(epochs.set_montage(None).info, "auto")
    assert reference == "recorded"
    assert "positions are missing" in reason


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
