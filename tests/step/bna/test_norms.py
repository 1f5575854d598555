"""One subject against a saved norm."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from step.cohorts import PATCH, TIMES, evoked, noise, plateau

import mne_graphmine as gm

TEMPLATES = ["clusters", "effects"]
P3 = np.isin(evoked(plateau()).ch_names, PATCH)
N1 = np.isin(evoked(plateau()).ch_names, ["Fz", "F3", "F4"])


def subject(rng, p3=None, latency=None):
    rng = np.random.default_rng(rng)
    drawn_p3, drawn_latency = rng.normal([10e-6, 0.35], [1.5e-6, 0.015])
    late = np.exp(-0.5 * ((TIMES - (latency or drawn_latency)) / 0.04) ** 2)
    early = np.exp(-0.5 * ((TIMES - 0.1) / 0.02) ** 2)
    signal = (p3 or drawn_p3) * np.outer(P3, late) - 8e-6 * np.outer(N1, early)
    return evoked(signal + 0.5 * noise(rng))


def fit(subjects, templates="effects"):
    return gm.BNA(templates=templates, bands=["delta", "theta"]).fit(subjects)


@pytest.fixture(scope="module")
def group():
    return [subject(seed) for seed in range(19)]


@pytest.fixture(scope="module")
def in_rest(group):
    subjects = [gm.set_rest_reference(each) for each in group]
    return {templates: fit(subjects, templates) for templates in TEMPLATES}


def p3_of(score):
    components = score.components
    return components[components.channel.isin(PATCH) & (components.polarity > 0)].iloc[
        0
    ]


def test_z_scores_follow_planted_amplitudes_and_latencies(in_rest):
    def score(**planted):
        return gm.score_recording(subject(99, **planted), in_rest["effects"])

    usual = p3_of(score(p3=10e-6, latency=0.35))
    assert max(abs(usual.amplitude_z), abs(usual.latency_z)) < 1
    small = p3_of(score(p3=4e-6, latency=0.35))
    assert small.amplitude_z == pytest.approx(-4, abs=1.3)
    assert abs(small.latency_z) < 1
    late = score(p3=10e-6, latency=0.42)
    assert p3_of(late).latency - usual.latency == pytest.approx(0.07, abs=0.01)
    assert p3_of(late).latency_z > 3 > 1 > abs(p3_of(late).amplitude_z)
    assert not p3_of(late).at_limit
    assert "the latency of" in late.summary()
    beyond = score(p3=10e-6, latency=0.5)
    assert p3_of(beyond).at_limit
    assert "no peak until" in beyond.summary()


def test_percentiles_of_new_subjects_are_uniform():
    percentiles = []
    for start in range(0, 450, 15):
        subjects = [subject(seed) for seed in range(start, start + 15)]
        norm = fit(subjects[:12])
        percentiles += [
            gm.score_recording(new, norm).percentile for new in subjects[12:]
        ]
    assert np.mean(percentiles) == pytest.approx(50, abs=8)
    assert np.std(percentiles) == pytest.approx(stats.uniform(0, 100).std(), abs=4)


@pytest.mark.parametrize("templates", TEMPLATES)
def test_a_shrunken_response_is_atypical(in_rest, templates):
    healthy = subject(99)
    usual = gm.score_recording(healthy, in_rest[templates])
    shrunk = gm.score_recording(evoked(healthy.data / 10), in_rest[templates])
    assert shrunk.percentile < 5 < usual.percentile
    assert shrunk.size == pytest.approx(usual.size / 10)
    assert f"{shrunk.size:.2f} times their size" in shrunk.summary()
    earlier = gm.score_recording(evoked(healthy.data / 10), healthy)
    assert "at 0.10 times its size" in earlier.summary()


@pytest.mark.parametrize("templates", TEMPLATES)
def test_a_saved_norm_gives_a_recording_its_reference(in_rest, templates, tmp_path):
    in_rest[templates].save(tmp_path / "norm.h5")
    expected = gm.score_recording(
        gm.set_rest_reference(subject(99)), in_rest[templates]
    )
    assert not expected.notes
    subject(99).set_eeg_reference(["Cz"]).save(tmp_path / "new-ave.fif")
    found = gm.score_recording(tmp_path / "new-ave.fif", str(tmp_path / "norm.h5"))
    assert found.notes[0] == "Its reference was changed to REST."
    assert found.percentile == expected.percentile
    assert found.similarity == pytest.approx(expected.similarity, abs=1e-3)
    assert_allclose(found.measures.z, expected.measures.z, atol=1e-3)
    found.save(tmp_path / "score.h5")
    with pytest.raises(ValueError, match="holds a BNAScore. Pass the file of a BNA"):
        gm.score_recording(subject(99), tmp_path / "score.h5")


@pytest.mark.parametrize("reference", ["average", ["Cz"], ["T7", "T8"]])
def test_other_references_are_recognised(group, reference):
    norm = fit([each.copy().set_eeg_reference(reference) for each in group[:6]])
    expected = norm.transform([subject(99).set_eeg_reference(reference)])
    assert_allclose(norm.transform([subject(99)]), expected, atol=1e-14)


def test_a_mixed_group_is_given_one_reference(group):
    on_average = [each.copy().set_eeg_reference() for each in group[:8]]
    mixed = fit(on_average[:3] + group[3:8])
    assert_allclose(mixed.train_features_, fit(on_average).train_features_, atol=1e-14)
    with pytest.warns(
        RuntimeWarning, match="different references: an unrec.*, average"
    ):
        fit(on_average[:1] + group[1:8])


def test_a_missing_reference_electrode_is_not_invented(group):
    norm = fit([each.copy().set_eeg_reference(["O1"]) for each in group[:6]])
    recording = subject(99).set_eeg_reference(["O1"])
    expected = norm.transform([recording])
    recording.info["bads"] = ["O1"]
    with pytest.warns(
        RuntimeWarning, match="reference is O1, which the recording lacks"
    ):
        assert_allclose(norm.transform([recording])[0, 0], expected[0, 0], rtol=1e-6)


def test_a_reference_that_cannot_be_rebuilt(group):
    at_cz = subject(99).set_eeg_reference(["Cz"])
    norm = fit(group)
    expected, found = (gm.score_recording(each, norm) for each in (subject(99), at_cz))
    assert_allclose(found.measures.z, expected.measures.z)
    assert "measured on the average reference" in found.notes[0]
    with pytest.warns(RuntimeWarning, match="reference is Cz, and the model's is not"):
        norm.transform([at_cz])
    with pytest.warns(RuntimeWarning, match="reference is Cz, and the model's is not"):
        gm.score_recording(at_cz, group[0])
    with pytest.warns(RuntimeWarning, match="seems to have another reference"):
        norm.transform([evoked(subject(99).data + 10 * noise(0)[0])])


def test_filters_trial_counts_and_missing_channels_are_named(in_rest, group):
    norm = in_rest["effects"]
    filtered = subject(99).filter(None, 10, method="iir")
    with pytest.warns(
        RuntimeWarning, match="filter is 0 to 10 Hz.* model's is 0 to 50"
    ):
        gm.score_recording(filtered, norm)
    with pytest.warns(RuntimeWarning, match="recordings have different filters"):
        fit([*group[:4], filtered])
    with pytest.warns(RuntimeWarning, match="averages 8 trials.* average 40 to 40"):
        score = gm.score_recording(evoked(subject(99).data, nave=8), norm)
    assert "averages 8 trials" in score.notes[0]
    damaged = subject(99)
    damaged.data[damaged.ch_names.index("O1")] = np.nan
    damaged.info["bads"] = ["O1"]
    assert "Interpolated 'O1'." in gm.score_recording(damaged, norm).notes
    with pytest.warns(RuntimeWarning, match="lacks 9 of the model's 19 channels"):
        gm.score_recording(subject(99).pick(range(0, 19, 2)), norm)
    short = subject(99).crop(tmax=0.58)
    with pytest.raises(ValueError, match="does not span the norm's 0 to 600 ms|spans"):
        gm.score_recording(short, norm)
    assert "only that of its" in gm.score_recording(short, in_rest["clusters"]).notes[1]
    with pytest.raises(ValueError, match="at least 5 recordings of class 'all'"):
        gm.score_recording(subject(99), fit(group[:4]))


def test_a_standard_error_is_never_taken_for_an_average():
    error = mne.EvokedArray(
        plateau(), subject(0).info, comment="a", kind="standard_error"
    )
    with pytest.raises(ValueError, match="There are 0 averages of condition 'a'"):
        gm.find_effects([[error]] * 6, "a")


def test_no_latency_leaves_the_window_and_a_file_may_hold_other_conditions(tmp_path):
    wave = 2e-5 * (plateau(0.1, 0.2) - plateau(0.45, 1) * TIMES)
    *group, newcomer = [evoked(wave + each) for each in noise(0, 13)]
    model = gm.BNA(templates="effects").fit(group, ["a"] * 12)
    late = newcomer.copy()
    late.data = np.roll(late.data, 4, axis=1)
    mne.write_evokeds(tmp_path / "new-ave.fif", [evoked(-wave, "b"), late])
    score = gm.score_recording(tmp_path / "new-ave.fif", model)
    assert "for 'a' among" in score.summary()
    assert score.summary().endswith("amplitudes are on the average reference")
    found = score.components
    assert found.latency.between(0, TIMES[-1] + 1e-9).all()
    assert found.amplitude[found.polarity > 0].max() > 1e-5
    assert found.latency[found.polarity < 0].max() > 0.55
