import shutil

import mne
import pooch
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm


@pytest.fixture(autouse=True)
def _no_connection(monkeypatch):
    def fail(*args, **kwargs):
        raise OSError("no connection")

    monkeypatch.setattr(pooch, "retrieve", fail)


def fill_cache(source, root):
    shutil.copytree(source, root / "MNE-graphmine-data", copy_function=shutil.copyfile)


def test_the_cached_recording_equals_the_published_epochs(
    data, attention, tmp_path, monkeypatch
):
    fill_cache(data / "visual_attention", tmp_path)
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    found = gm.datasets.load_visual_attention()
    assert (found.ch_names, found.event_id) == (attention.ch_names, attention.event_id)
    assert_array_equal(found.events, attention.events)
    assert_allclose(found.get_data(), attention.get_data(), atol=1e-10)
    assert_allclose(found.metadata, attention.metadata, atol=1e-3)
    assert_allclose(
        gm.set_rest_reference(found).get_data(),
        gm.set_rest_reference(attention).get_data(),
        atol=1e-9,
    )


def test_the_cached_cohort_equals_the_published_averages(data, tmp_path):
    fill_cache(data / "novelty_oddball_source", tmp_path)
    subjects = gm.datasets.load_novelty_oddball(tmp_path)
    files = sorted((data / "novelty_oddball").glob("*-ave.fif"))
    assert [f"{subject}-ave.fif" for subject in subjects] == [f.name for f in files]
    for averages, file in zip(subjects.values(), files, strict=True):
        assert list(averages) == ["standard", "novel"]
        for expected in mne.read_evokeds(file):
            found = averages[expected.comment]
            assert (found.comment, found.nave) == (expected.comment, expected.nave)
            assert_allclose(found.data, expected.data, atol=1e-11)

    assert found.ch_names == expected.ch_names
    assert found.get_channel_types() == expected.get_channel_types()
    assert_allclose(found.times, expected.times, atol=1e-7)
    for key in ("sfreq", "highpass", "lowpass"):
        assert found.info[key] == pytest.approx(expected.info[key])
    positions = [
        list(evoked.get_montage().get_positions()["ch_pos"].values())
        for evoked in (found, expected)
    ]
    assert_allclose(*positions, atol=1e-7)


@pytest.mark.parametrize(
    ("load", "damaged", "other"),
    [
        (gm.datasets.load_visual_attention, "eeglab_data.set", "eeglab_data.fdt"),
        (gm.datasets.load_novelty_oddball, "ad-sta.set", "ad-nov.set"),
    ],
)
def test_a_damaged_cache_without_a_connection_says_what_to_put_where(
    load, damaged, other, tmp_path
):
    (tmp_path / "MNE-graphmine-data").mkdir()
    (tmp_path / "MNE-graphmine-data" / damaged).write_text("cut short")
    with pytest.raises(
        ConnectionError,
        match=rf"{damaged} and {other} from https.* into .*graphmine-data",
    ):
        load(tmp_path)


def test_motor_imagery_equals_the_published_epochs(data, tmp_path):
    folder = tmp_path / "MNE-eegbci-data" / "files" / "eegmmidb" / "1.0.0" / "S001"
    shutil.copytree(
        data / "motor_imagery_source", folder, copy_function=shutil.copyfile
    )
    ((name, found),) = gm.datasets.load_motor_imagery(1, path=tmp_path).items()
    expected = mne.read_epochs(data / "motor_imagery" / f"{name}-epo.fif.gz")
    assert (found.ch_names, found.event_id) == (expected.ch_names, expected.event_id)
    assert_array_equal(found.events[:, 2], expected.events[:, 2])
    assert_array_equal(found.metadata, expected.metadata)
    # The published values are rounded to steps of 2⁻²¹ V.
    assert_allclose(found.get_data(), expected.get_data(), atol=2**-22 + 1e-10)


def test_motor_imagery_explains_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(mne.datasets.eegbci, "load_data", pooch.retrieve)
    with pytest.raises(ConnectionError, match="subject 2 are missing"):
        gm.datasets.load_motor_imagery([2], path=tmp_path)
    with pytest.raises(ValueError, match="Each subject must be .* 109"):
        gm.datasets.load_motor_imagery([110])
