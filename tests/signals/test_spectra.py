"""The search in power and phase locking."""

import mne
import numpy as np
import pandas as pd
import pytest
from error_rates import assert_valid, generators
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result
from signals.rhythms import (
    CHANNELS,
    TIMES,
    cap,
    cohort,
    locked,
    more_power,
    phases,
    rhythm,
)

import mne_graphmine as gm
from mne_graphmine.signals import Connectivity, PhaseLocking, Power

AB = ["a", "b"]
FREQS = np.array([6.0, 10, 20])


def find(subjects, conditions=AB, **options):
    return gm.find_effects(subjects, conditions, **{"rng": 0, "alpha": 0.01} | options)


def decibels(epochs):
    tfr = epochs.compute_tfr("morlet", FREQS, n_cycles=3)
    return 10 * np.log10(tfr.data).mean(axis=0)


def at(effects):
    return np.rint((effects.times - TIMES[0]) * 100).astype(int)


def test_power_equals_compute_tfr():
    subjects = cohort(n_subjects=6, counts=(5, 11))
    effects = find(subjects, signal=Power(FREQS, n_cycles=3), alpha=0.05)
    peer = np.mean([[decibels(s[c]) for c in AB] for s in subjects.values()], axis=0)
    assert_allclose(effects.grand_averages, peer[..., at(effects)], atol=1e-9)
    tfr = effects.to_tfr(masked=False)
    assert_allclose(tfr.data, (peer[0] - peer[1])[..., at(effects)], atol=1e-9)
    assert_array_equal(tfr.freqs, FREQS)


def test_phase_locking_equals_compute_tfr():
    subjects = cohort(n_subjects=6)
    effects = find(subjects, signal=PhaseLocking(FREQS, n_cycles=3), alpha=0.05)
    options = {"n_cycles": 3, "average": True, "return_itc": True}
    peer = [
        s["a"].compute_tfr("morlet", FREQS, **options)[1].data
        for s in subjects.values()
    ]
    assert_allclose(
        effects.grand_averages[0], np.mean(peer, 0)[..., at(effects)], atol=1e-9
    )


@pytest.mark.parametrize(
    ("change", "signal", "channel"),
    [(more_power, "power", "C3"), (locked, "itc", "Pz")],
)
def test_a_planted_effect_is_found_where_it_is(change, signal, channel, tmp_path):
    effects = find(cohort(change), signal=signal)
    (row,) = effects.table.itertuples()
    assert (row.channel, row.frequency, row.band) == (channel, 10, "alpha")
    assert row.latency == pytest.approx(0.4, abs=0.08)
    assert 0 < row.low < row.amplitude
    assert row.flag == ""
    assert "at 10 Hz and" in effects.sentences()[0]
    check_result(effects, tmp_path)
    with pytest.raises(ValueError, match="Use to_tfr"):
        effects.to_evoked()


def test_a_change_of_phase_alone_is_not_one_of_power():
    subjects = cohort(locked)
    assert find(subjects, signal="power").table.empty
    induced = find(subjects, signal=Power(induced=True)).table.iloc[0]
    assert (induced.channel, induced.polarity) == ("Pz", -1)


def test_a_doubled_amplitude_is_six_decibels():
    def doubled(a, b, rng):
        a["Cz"] *= 2

    effects = find(cohort(doubled, counts=(40, 40)), signal=Power(over_time=False))
    row = effects.table.iloc[0]
    assert row.amplitude == pytest.approx(6.02, abs=0.25)
    assert np.isnan(row.latency)


@pytest.mark.parametrize("signal", [Power, PhaseLocking, Connectivity])
@pytest.mark.parametrize("over_time", [True, False])
def test_an_empty_result_is_whole(signal, over_time, tmp_path):
    effects = find(cohort(), signal=signal(over_time=over_time))
    check_result(effects, tmp_path, empty=True)


def test_one_condition_is_tested_against_its_baseline(tmp_path):
    subjects = cohort(more_power)
    effects = find(subjects, "a", signal=Power(baseline=(None, 0)))
    assert effects.table.channel.tolist() == ["C3"]
    # The wavelets of 80 ms keep 2.5 SDs from the epoch's start, and 2 from the event.
    assert effects.layout.baseline == pytest.approx((-0.4, -0.16))
    assert "relative to -400 to -160 ms" in effects.summary()
    with pytest.raises(ValueError, match="give the signal a baseline"):
        find(subjects, "a", signal="power")
    with pytest.warns(RuntimeWarning, match="shortened to -300 to -160 ms"):
        find(subjects, "a", signal=Power(baseline=(-0.3, -0.05)))
    check_result(
        find(subjects, "a", signal=Power(baseline=(None, 0), over_time=False)), tmp_path
    )


def test_defaults_suit_an_ordinary_epoch():
    subjects = {name: s.crop(-0.2, 0.8) for name, s in cohort(more_power).items()}
    assert find(subjects, signal="power").layout.freqs[[0, -1]].tolist() == [4, 40]
    with pytest.warns(RuntimeWarning, match="so the search starts at 8 Hz"):
        effects = find(subjects, "a", signal=Power(baseline=(None, 0)))
    assert effects.table.channel[0] == "C3"
    with pytest.raises(ValueError, match="Only wavelets of 7.6 Hz or more fit"):
        find(subjects, "a", signal=Power([5, 10], baseline=(None, 0)))
    after = {name: s.crop(0) for name, s in subjects.items()}
    with pytest.raises(ValueError, match="A baseline must precede the event"):
        find(after, "a", signal=Power(baseline=(None, 0)))


def test_any_design(tmp_path):
    subjects = cohort(more_power, 8) | {
        f"t{k}": s for k, s in cohort(None, 8, 1).items()
    }
    table = pd.DataFrame({"group": np.repeat(["x", "y"], 8)}, index=list(subjects))
    design = gm.Design({"cue": AB}, between="group", participants=table)
    effects = find(subjects, design, signal="power")
    assert effects.table.query("term == 'group:cue'").channel.tolist() == ["C3"]
    check_result(effects, tmp_path)


def test_another_sampling_rate_is_no_group_difference():
    subjects = cohort(n_subjects=12)
    for name in list(subjects)[6:]:
        subjects[name].resample(200)
    effects = find(subjects, "a", signal=Power(FREQS), groups=list("x" * 6 + "y" * 6))
    assert abs(effects.grand_effect.mean()) < 0.1


@settings(max_examples=5)
@given(st.permutations(CHANNELS), st.sampled_from([1e-6, 1e6]))
def test_channel_order_and_unit_change_nothing(order, scale):
    subjects = cohort(more_power, 8)
    changed = {
        name: s.copy().reorder_channels(order).apply_function(lambda x: scale * x)
        for name, s in subjects.items()
    }
    first, second = (find(s, signal=Power(FREQS)).table for s in (subjects, changed))
    columns = ["name", "amplitude", "p_value"]
    pd.testing.assert_frame_equal(first[columns], second[columns])


def test_bad_and_flat_channels_and_offsets_have_no_influence():
    subjects = cohort(more_power)
    clean = find(subjects, signal="power", picks=CHANNELS[2:])
    subjects["s1"].info["bads"] = ["Fp1"]
    subjects["s1"].get_data(copy=False)[:, 0] = np.nan
    subjects["s2"].get_data(copy=False)[:, 1] = 0
    subjects["s3"].get_data(copy=False)[:, 2:] += 0.02
    before = subjects["s3"].get_data()
    with pytest.warns(RuntimeWarning, match="'s2': Channel 'F7' is flat"):
        effects = find(subjects, signal="power")
    assert_allclose(effects.grand_effect, clean.grand_effect, atol=0.03)
    assert_array_equal(subjects["s3"].get_data(), before)


def test_a_flat_trial_does_not_count():
    subjects = cohort(n_subjects=6)
    without = {name: s[1:] for name, s in subjects.items()}
    for epochs in subjects.values():
        epochs.get_data(copy=False)[0] = 0
    first, second = (find(s, signal="power", alpha=0.05) for s in (subjects, without))
    assert_allclose(first.grand_averages, second.grand_averages)


def test_new_subjects_get_unbiased_scores():
    subjects = cohort(more_power, 16)
    effects = find(subjects, signal=Power(baseline=(None, 0)))
    new = effects.scores(cohort(more_power, 16, rng=1), wide=True)
    difference = np.mean(new.iloc[:, 1] - new.iloc[:, 2])
    assert difference == pytest.approx(effects.table.amplitude[0], abs=0.8)
    with pytest.warns(RuntimeWarning, match="'s0' shaped these templates"):
        effects.scores({"s0": subjects["s0"]})
    subjects["s0"].info["bads"] = ["C3"]
    with pytest.raises(ValueError, match="The effects need 'C3'"):
        effects.scores({"s0": subjects["s0"]})


def test_files_and_threads_give_the_same_result(tmp_path):
    subjects = cohort(locked, 8, counts=(10, 20))
    for name, epochs in subjects.items():
        epochs.save(tmp_path / f"{name}-epo.fif", fmt="double")
    first, second = find(subjects, signal="itc"), find(tmp_path, signal="itc", n_jobs=2)
    pd.testing.assert_frame_equal(first.table, second.table)
    assert (first.n_trials == 10).all()


@pytest.mark.parametrize("signal", ["evoked", "power"])
def test_the_eyes_are_flagged(signal):
    info = cap().copy()
    info.rename_channels({"O1": "VEOG"})
    info.set_channel_types({"VEOG": "eog"})

    def blink(a, b, rng):
        wave = rhythm(0 * phases(rng, a), 4) * rng.uniform(1, 3)
        a["VEOG"] += 5 * wave
        a["Cz"] += wave

    def glance(a, b, rng):
        a["F7"] += 2 * rhythm(0 * phases(rng, a), 4)

    def brain(a, b, rng):
        a["Cz"] += 2 * rhythm(0 * phases(rng, a), 4)
        a["VEOG"] += 0.3 * rhythm(0 * phases(rng, a), 4)

    for change, flag in {blink: "eog", glance: "eyes", brain: ""}.items():
        effects = find(cohort(change, info=info), signal=signal)
        assert effects.table.flag[0] == flag
        assert ("the eyes" in effects.sentences()[0]) == bool(flag)


@pytest.mark.parametrize(
    ("signal", "conditions"),
    [
        (PhaseLocking([10]), AB),
        (Power([10], baseline=(None, 0)), "a"),
        (Connectivity({"alpha": (10, 10)}), AB),
    ],
)
def test_false_alarms_with_unequal_counts(signal, conditions):
    info = mne.pick_info(cap(), [5, 6, 7])

    def smallest_p(rng):
        subjects = cohort(None, 8, rng, counts=(4, 16), info=info)
        return find(subjects, conditions, signal=signal, rng=rng).smallest_p

    assert_valid([smallest_p(rng) for rng in generators(100)], [0.2])


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Power([10, 5]), ValueError, "freqs must ascend"),
        (lambda: Power([-1]), ValueError, "Each of freqs"),
        (lambda: Power(n_cycles=[3, 4]), ValueError, "Give freqs too"),
        (lambda: Power(baseline=-0.2), TypeError, r"must be \(start, stop\)"),
        (lambda: Power(induced="yes"), TypeError, "induced must be True or False"),
        (lambda: Connectivity(method="plv", signed=True), ValueError, "Only wPLI"),
        (lambda: Connectivity(["mu"]), ValueError, "bands must be names from"),
        (lambda: find(cohort(), signal="tfr"), ValueError, "signal must be one of"),
        (lambda: find(cohort(), signal=Power([60])), ValueError, "Nyquist"),
        (
            lambda: find(cohort(), signal=Power([4], n_cycles=7)),
            ValueError,
            "fewer cycles",
        ),
        (lambda: find(cohort(), signal="power", tmin=0.9), ValueError, "epoch's edge"),
    ],
)
def test_bad_arguments(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_averages_have_no_power():
    averages = [s.average(by_event_type=True) for s in cohort().values()]
    with pytest.raises(ValueError, match="need single trials"):
        find(averages, signal="power")


def test_too_much_is_refused_before_any_estimate(monkeypatch):
    from mne_graphmine._runtime import _memory
    from mne_graphmine.signals import _estimator

    monkeypatch.setattr(_memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(_memory, "_rooms", lambda: [_memory._Room(1e6, None)])
    monkeypatch.setattr(_estimator, "channel_spectra", None)
    with pytest.raises(ValueError, match="Searching 10 subjects .* shorter window"):
        find(cohort(), signal="power")


def test_motor_imagery(data):
    files = sorted((data / "motor_imagery").glob("*.fif.gz"))
    subjects = [mne.read_epochs(path).set_eeg_reference() for path in files]
    table = find(subjects, ["left", "right"], signal="power", alpha=0.05).table
    mu = table[table.frequency.between(8, 14)].groupby("channel").first()
    assert mu.polarity[["CP3", "CP4"]].tolist() == [1, -1]
    assert mu.flag[["CP3", "CP4"]].tolist() == ["", ""]
    frontal = table[table.channel.isin(["F7", "F8", "AF7", "AF8"])]
    assert set(frontal.flag) == {"eyes"}

    # With REST, the glance to the cue is largest at the eyes but clearest behind them.
    subjects = [gm.set_rest_reference(epochs) for epochs in subjects]
    signal = gm.signals.Power(baseline=(None, 0))
    glance = find(subjects, "left", signal=signal, alpha=0.05).table.iloc[0]
    assert (glance.channel, glance.frequency, glance.flag) == ("FC5", 4, "eyes")
