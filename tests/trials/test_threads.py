"""Threads never meet inside an Epochs object, which indexing and reading change."""

import threading

import mne
import pandas as pd
import pytest
from helpers import oddball
from numpy.testing import assert_array_equal

import mne_graphmine as gm


def watch_for_meetings(monkeypatch, method):
    """Hold the first thread in a method of Epochs until a second enters, if one can."""
    original = getattr(mne.BaseEpochs, method)
    barrier = threading.Barrier(2)
    met = threading.Event()

    def held(self, *args, **kwargs):
        if not met.is_set():
            try:
                barrier.wait(timeout=1)
                met.set()
            except threading.BrokenBarrierError:
                pass  # nobody came, and from now on nobody waits
        return original(self, *args, **kwargs)

    monkeypatch.setattr(mne.BaseEpochs, method, held)
    return met


def test_validation_indexes_from_one_thread_at_a_time(epochs, monkeypatch):
    options = {"others": {"plain": mne.Epochs.average}, "n_splits": 2, "rng": 0}
    expected = gm.validate_selection(epochs, "Pz", **options)
    met = watch_for_meetings(monkeypatch, "__getitem__")
    found = gm.validate_selection(epochs, "Pz", n_jobs=2, **options)
    assert not met.is_set()
    assert_array_equal(found.errors, expected.errors)


def test_subjects_that_share_a_file_are_read_in_turn(tmp_path, monkeypatch):
    oddball(0, 8).save(tmp_path / "one-epo.fif")
    subjects = [mne.read_epochs(tmp_path / "one-epo.fif", preload=False)] * 2
    options = {"references": ["recorded"], "fractions": [1], "min_degree": 1}
    expected = gm.compute_reliability(subjects, "Pz", **options)
    met = watch_for_meetings(monkeypatch, "load_data")
    found = gm.compute_reliability(subjects, "Pz", n_jobs=2, **options)
    assert not met.is_set()
    pd.testing.assert_frame_equal(found.measures, expected.measures)


OTHERS = {"plain": mne.Epochs.average}
CALLS = {
    "validate": lambda e: gm.validate_selection(e, "Pz", others=OTHERS, n_splits=2),
    "tune": lambda e: gm.tune_selection(e, "Pz", n_jobs=2).apply(e),
    "select": lambda e: gm.select_trials(e, "Pz"),
    "weigh": gm.robust_average,
    "reliability": lambda e: gm.compute_reliability(
        [e, e], "Pz", fractions=[1], min_degree=1, n_jobs=2
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_callers_epochs_are_never_indexed(name, monkeypatch):
    epochs = oddball(12, 12)
    original = mne.BaseEpochs.__getitem__

    def guarded(self, item):
        assert self is not epochs, "Another thread could see it empty"
        return original(self, item)

    monkeypatch.setattr(mne.BaseEpochs, "__getitem__", guarded)
    CALLS[name](epochs)
