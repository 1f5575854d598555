"""A study reads as read_recording does, and says how."""

import mne_bids
import pytest
from helpers import quiet_peer
from recordings.lab import CHANNELS, cut, make_raw, saved

import mne_graphmine as gm
from mne_graphmine.study.analyses import _analyse

OPTIONS = {
    "pick": "Pz",
    "min_degree": 1,
    "polarity": "pos",
    "tmin": 0.2,
    "tmax": 0.4,
    "bands": ["alpha"],
}
# So few subjects and trials leave some steps out, each with a warning.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture(autouse=True)
def _only_the_subjects(monkeypatch, no_figures):
    monkeypatch.setattr(_analyse, "_classifiers", lambda *arguments: {})


@pytest.mark.usefixtures("few_splits")
def test_a_bids_root_with_sessions_groups_and_preparation(tmp_path):
    root, out = tmp_path / "bids", tmp_path / "out"
    for seed, (subject, session) in enumerate(["1a", "1b", "2a", "2b"]):
        raw = make_raw(seed=seed)
        raw.annotations.append(2.3, 0.1, "BAD_blink")
        path = mne_bids.BIDSPath(subject, session, "p3", root=root, datatype="eeg")
        with quiet_peer():
            mne_bids.write_raw_bids(
                raw, path, format="BrainVision", allow_preload=True, verbose="error"
            )
    (root / "participants.tsv").write_text(
        "participant_id\tgroup\nsub-1\tx\nsub-2\ty\n"
    )
    reading = {"filter": (0.5, 30), "reference": ["T7", "T8"], "reject": 80e-6}
    reading |= {"baseline": (-0.1, 0), "session": "all", "task": "p3"}
    conditions = ["rare=target", "standard"]

    study = gm.run_study(root, conditions, out, **reading, **OPTIONS)
    assert study.subjects.subject.tolist() == ["sub-1", "sub-2"]
    assert study.subjects.group.tolist() == ["x", "y"]
    assert study.peaks.n_trials.tolist() == [10, 12] * 2
    epochs = gm.read_recording(root / "sub-1", conditions=conditions, **reading)
    expected = epochs["rare"].average("Pz").crop(0.2, 0.4).data.max()
    assert study.peaks.amplitude[0] == pytest.approx(expected)
    for fact in (
        "conditions rare and standard",
        "sessions were pooled",
        "band-pass from 0.5 to 30 Hz",
        "the mean of T7 and T8",
        "from -100 ms to 0 ms",
        "80 µV peak to peak",
        "4 epochs were left out: 4 marked as bad",
    ):
        assert fact in study.methods
    assert "repeated in the recorded reference" in study.methods
    assert (
        "All subjects: Left out 2 epoch(s) marked as bad (2 of 'rare')." in study.notes
    )
    assert gm.read_result(out / "study.h5").params["reading"]["reject"] == 80e-6

    assert study.quality.n_found.tolist() == [12] * 4
    assert study.quality.n_dropped.tolist() == [2, 0] * 2

    # Continuous data are cut once; later steps take the stored trials.
    mean = epochs["rare"].average("Pz").crop(0.2, 0.4).data.mean()
    assert study.components.table.mean_amplitude[0] == pytest.approx(mean, rel=1e-5)
    assert len(list(out.glob("subjects/*-trials.h5"))) == 2

    def stamps():
        stored = sorted(out.glob("subjects/*.h5"))
        return [path.stat().st_mtime_ns for path in stored if "trials" not in path.name]

    before = stamps()
    table = next(root.glob("sub-2/ses-b/eeg/*channels.tsv"))
    table.write_text(table.read_text("utf-8").replace("good", "bad", 1), "utf-8")
    gm.run_study(root, conditions, out, **reading, **OPTIONS)
    assert [a == b for a, b in zip(before, stamps(), strict=True)] == [True, False]


@pytest.mark.usefixtures("few_splits")
def test_a_projector_over_an_eye_channel_and_a_bipolar_subject(tmp_path):
    for seed in range(2):
        epochs = cut(make_raw(channels=[*CHANNELS, "VEOG"], seed=seed))
        saved(epochs.set_eeg_reference(projection=True), tmp_path / f"{seed}-epo.fif")
    chain = [f"{a}-{b}" for a, b in zip(CHANNELS[1:], CHANNELS, strict=False)]
    saved(cut(make_raw(channels=chain)), tmp_path / "chain-epo.fif")
    conditions, files = ["target", "standard"], sorted(tmp_path.iterdir())
    study = gm.run_study(files, conditions, tmp_path / "a", **OPTIONS)
    assert list(study.failures) == ["chain"]
    assert "bipolar" in study.failures["chain"]
    study = gm.run_study(
        files[:2], conditions, tmp_path / "a", reference="recorded", **OPTIONS
    )
    assert "was the average, by the recording's projector" in study.methods
    assert "as recorded" not in " ".join(study.notes)
