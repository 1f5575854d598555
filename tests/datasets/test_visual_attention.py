import shutil

import pooch
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_graphmine as gm


@pytest.fixture
def no_connection(monkeypatch):
    def fail(*args, **kwargs):
        raise OSError("no connection")

    monkeypatch.setattr(pooch, "retrieve", fail)


@pytest.mark.usefixtures("no_connection")
def test_the_cached_recording_equals_the_published_epochs(
    data, attention, tmp_path, monkeypatch
):
    shutil.copytree(
        data / "visual_attention",
        tmp_path / "MNE-graphmine-data",
        copy_function=shutil.copyfile,
    )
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


@pytest.mark.usefixtures("no_connection")
def test_a_damaged_cache_without_a_connection_says_what_to_put_where(tmp_path):
    (tmp_path / "MNE-graphmine-data").mkdir()
    (tmp_path / "MNE-graphmine-data" / "eeglab_data.set").write_text("cut short")
    with pytest.raises(
        ConnectionError,
        match=r"data.set and eeglab_data.fdt from https.* into .*graphmine-data",
    ):
        gm.datasets.load_visual_attention(tmp_path)
