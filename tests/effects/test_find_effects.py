import itertools

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from _shared import COHORTS, TEXTBOOK, read_cohort
from helpers import AWKWARD, oddball
from numpy.testing import assert_allclose, assert_array_equal
from result_checks import check_result
from step.cohorts import PATCH, TIMES, as_subjects, evoked, noise, paired, plateau

import mne_graphmine as gm
from mne_graphmine.signals import voltage_space


def find(data, conditions=("a", "b"), **options):
    subjects = as_subjects(data) if isinstance(data, np.ndarray) else data
    return gm.find_effects(subjects, conditions, **{"rng": 0} | options)


@pytest.fixture(scope="module")
def effects():
    return find(paired())


def test_a_planted_effect_comes_back_with_its_place_and_size(effects):
    """Noise can give a plateau several peaks, and a small effect elsewhere."""
    table = effects.to_data_frame()
    parts = table[table.amplitude.abs() > 1.5e-6]
    assert set(", ".join(parts.channels).split(", ")) == set(PATCH)
    limits = parts.onset.min(), parts.offset.max()
    assert limits == pytest.approx((0.25, 0.4), abs=0.015)
    row = next(table.itertuples())
    assert (row.polarity, row.channel in PATCH) == (1, True)
    assert row.onset <= row.latency <= row.offset
    # How often the interval holds the truth is counted in test_false_alarms.py.
    assert row.low < row.amplitude < row.high < row.low + 1.5e-6
    assert row.amplitude == pytest.approx(3e-6, abs=0.5e-6)
    assert row.p_value < 0.01
    grand = (paired()[:, 0] - paired()[:, 1]).mean(axis=0)
    assert_allclose(effects.to_evoked(row.name).data, grand * effects.regions[0])
    assert_allclose(effects.to_evoked().times, TIMES, atol=1e-9)
    assert f"around {row.channel}" in effects.summary()


def test_the_second_condition_is_subtracted(effects):
    mirrored = find(paired(), ["b", "a"])
    assert mirrored.table.polarity[0] == -1
    assert_allclose(mirrored.table.low, -effects.table.high)
    assert mirrored.summary().startswith("b minus a")


def test_p_values_are_those_of_the_definition():
    data = paired(7, amplitude=0.8e-6)
    found = find(data, alpha=1)
    space = voltage_space(found.sensors, TIMES, slice(None))
    smooth = space.smooth_nodes(space.to_points(data[:, 0] - data[:, 1]))
    floor = smooth.std(axis=0, ddof=1).mean()

    def effect_map(signs):
        flipped = smooth * np.reshape(signs, (7, 1, 1))
        return np.abs(flipped.mean(axis=0)) / (flipped.std(axis=0, ddof=1) + floor)

    maxima = [effect_map(s).max() for s in itertools.product([1, -1], repeat=7)]
    observed = effect_map(np.ones(7))
    for region, p_value in zip(found.regions[:8], found.table.p_value, strict=False):
        expected = np.mean(maxima >= observed[region].max())
        assert p_value == pytest.approx(expected, abs=1.1 / 64)
    assert found.table.p_value[0] == found.smallest_p < 0.5 < found.table.p_value.max()


def test_each_person_is_measured_by_the_templates_of_the_others():
    subjects = as_subjects(
        noise(0, 12, 2) + 4e-6 * np.array([plateau(0.3, 0.35), 0 * plateau()])
    )
    effects = find(subjects)
    scores = effects.scores()
    for name in ("p0", "p7"):
        others = {key: value for key, value in subjects.items() if key != name}
        expected = find(others).scores({name: subjects[name]})
        found = scores[scores.subject == name]
        assert_allclose(found.amplitude, expected.amplitude, rtol=1e-9)
    by_condition = scores.pivot_table("amplitude", "subject", "condition")
    differences = by_condition.a - by_condition.b
    assert differences.mean() == pytest.approx(effects.table.amplitude[0])
    wide = effects.scores(wide=True).set_index("subject")
    assert_allclose(wide[f"{effects.table.name[0]}_b"], by_condition.b[wide.index])
    with pytest.warns(RuntimeWarning, match="'p0' shaped these templates"):
        effects.scores({"p0": subjects["p0"]})


def test_new_people_are_scored_linearly_and_brought_into_line():
    data = paired()
    fitted = find(data - data[:, :, :1])  # on the first channel
    person = paired(1, rng=5)
    person -= person[:, :, :1]
    expected = fitted.scores(as_subjects(person)).amplitude
    assert_allclose(fitted.scores(as_subjects(3 * person)).amplitude, 3 * expected)
    on_average = [
        each.set_eeg_reference().reorder_channels(each.ch_names[::-1])
        for each in as_subjects(person)["p0"]
    ]
    assert_allclose(fitted.scores([on_average]).amplitude, expected)
    with pytest.raises(ValueError, match="Subject '0': The effect .* does not span"):
        fitted.scores([[each.copy().crop(tmax=0.3) for each in on_average]])
    with pytest.warns(RuntimeWarning, match="lies on channels that are bad or absent"):
        fitted.scores([[each.copy().drop_channels(PATCH[:2]) for each in on_average]])


def test_the_reference_is_known_beyond_the_picks_and_checked_between_groups():
    data = paired()
    on_average = data - data.mean(axis=2, keepdims=True)
    fitted = find(on_average, picks=PATCH)
    person = paired(1, rng=5)
    expected = fitted.scores(as_subjects(person - person.mean(axis=2, keepdims=True)))
    assert_allclose(fitted.scores(as_subjects(person)).amplitude, expected.amplitude)
    with pytest.warns(RuntimeWarning, match="different references"):
        find(
            np.concatenate([data[:6], on_average[6:]]), groups=np.repeat(["x", "y"], 6)
        )


def test_a_named_channel_that_one_subject_lacks_is_left_out():
    subjects = as_subjects(paired())
    for each in subjects["p2"]:
        each.drop_channels("Fz")
    assert find(subjects, picks=[*PATCH, "O1", "O2", "Fz"]).info["ch_names"][-1] == "O2"
    with pytest.raises(ValueError, match="No subject has the channel 'PZ'"):
        find(subjects, picks=["Cz", "PZ"])


def test_one_condition_and_an_interaction():
    data = noise(1, 12, 4) + 5e-6 * plateau(0.05, 0.12, ["Fz"])  # common to all
    data[:, 0] += 4e-6 * plateau()
    alone = find(data, "b").table
    assert (alone.channel.tolist(), alone.amplitude[0]) == (
        ["Fz"],
        pytest.approx(5e-6, rel=0.15),
    )
    interaction = find(data, {"a": 1, "b": -1, "c": -1, "d": 1})
    assert interaction.table.amplitude.tolist() == pytest.approx([4e-6], rel=0.15)
    assert interaction.contrast == "a minus b minus c plus d"


def test_groups_and_a_covariate(tmp_path):
    data = paired(20, amplitude=1e-6)
    data[:7, 0] += 4e-6 * plateau()
    groups = {f"p{k}": "young" if k < 7 else "old" for k in reversed(range(20))}
    found = find(data, groups=groups)
    assert found.question == "a minus b, in old minus young"
    assert found.table.amplitude.tolist() == pytest.approx([-4e-6], rel=0.15)
    assert found.scores().groupby("subject").group.first().to_dict() == groups
    check_result(found, tmp_path)

    ages = np.linspace(20, 60, 20)
    data = paired(20, amplitude=0)
    data[:, 0] += 0.2e-6 * ages[:, None, None] * plateau()
    covariate = pd.Series(ages, [f"p{k}" for k in range(20)])[::-1]
    found = find(data, covariate=covariate)
    assert found.table.amplitude[0] == pytest.approx(0.2e-6, rel=0.15)
    assert found.table.effect_size[0] > 0.9
    assert "µV per unit (95%" in found.sentences()[0]
    assert found.plot(show=False).axes[3].get_xlabel() == "Covariate"


def test_a_huge_effect_makes_none_elsewhere():
    n_false = 0
    for seed in range(20):
        data = noise(seed, 10, 1) + 1e-4 * plateau(0.2, 0.6, evoked(plateau()).ch_names)
        table = find(data, "a").table
        n_false += ((table.latency < 0.15) | (table.polarity < 0)).any()
    assert n_false <= 3


def test_the_window_keeps_effects_outside_it_out():
    found = find(paired(amplitude=1e-4), tmax=0.24)
    assert found.table.empty
    assert "no effect from -200 to 240 ms" in found.summary()
    assert "from -200 to 240 ms" in found.plot(show=False).axes[0].get_title()


@pytest.mark.parametrize("name", [n for n in TEXTBOOK if n != "lexical_decision"])
def test_textbook_effects_are_found_unprompted(name, data):
    channels, tmin, tmax, polarity = TEXTBOOK[name]
    found = gm.find_effects(read_cohort(name), COHORTS[name], rng=0)
    inside = found.to_evoked().get_data(channels, tmin=tmin, tmax=tmax)
    assert np.mean(np.sign(inside) == polarity) > 0.5


def test_results_full_and_empty(tmp_path):
    subjects = {
        name: {
            'a/b == "Ünï"': first.rename_channels({"Pz": "$x_$"}),
            "<b>x</b>": second,
        }
        for name, (first, second) in zip(
            AWKWARD, as_subjects(paired(7)).values(), strict=True
        )
    }
    for person in subjects.values():
        person["<b>x</b>"].rename_channels({"Pz": "$x_$"})
    conditions = list(subjects["a/b"])
    for folder, alpha in (("full", 0.05), ("empty", 0.016)):
        (tmp_path / folder).mkdir()
        found = find(
            subjects, conditions, alpha=alpha, tmax=0.1 if folder == "empty" else None
        )
        check_result(found, tmp_path / folder, empty=folder == "empty")
    assert found.scores().empty
    assert not found.to_evoked().data.any()
    with pytest.raises(ValueError, match="no effect 'P3'. None was found"):
        found.to_evoked("P3")


def test_the_figure_shows_the_means_and_the_scores(effects):
    _, axes = plt.subplots(1, 4)
    effects.plot(axes=axes, show=False)
    channel = effects.info["ch_names"].index(effects.table.channel[0])
    means = paired()[:, :, channel].mean(axis=0) * 1e6
    assert_allclose(axes[1].lines[0].get_ydata(), means[0])
    assert_allclose(axes[2].lines[0].get_ydata(), means[0] - means[1], atol=1e-9)
    points = axes[3].collections[0].get_offsets()[:, 1]
    assert_allclose(points, effects.held_out_scores[:, 0, 0] * 1e6)


def test_epochs_averages_and_files_agree_and_stay_unchanged(tmp_path):
    people = [oddball(6, 6, rng=seed, response=6) for seed in range(7)]
    conditions = ["target", "standard"]
    before = people[0].get_data()
    expected = find(people, conditions).table
    assert len(expected)
    averages = [
        {name: epochs[name].average() for name in conditions} for epochs in people
    ]
    pd.testing.assert_frame_equal(find(averages, conditions).table, expected)
    files = [tmp_path / f"sub-{number}-epo.fif" for number in range(7)]
    for epochs, file in zip(people, files, strict=True):
        epochs.save(file, fmt="double")
    lazy = [mne.read_epochs(file, preload=False) for file in files]
    for subjects in (files, lazy):
        assert_allclose(find(subjects, conditions).table.amplitude, expected.amplitude)
    assert not lazy[0].preload
    assert_array_equal(people[0].get_data(), before)


def test_units_order_rates_and_bad_channels_change_nothing(effects):
    scaled = find(paired() * 1e6).table
    assert_allclose(scaled.amplitude, effects.table.amplitude * 1e6)
    assert_array_equal(scaled.p_value, effects.table.p_value)

    subjects = as_subjects(paired())
    for each in subjects["p1"]:
        each.reorder_channels(each.ch_names[::-1])
    for each in subjects["p0"]:
        each.resample(200)
    found = find(subjects)
    assert_allclose(found.table.amplitude, effects.table.amplitude, rtol=0.01)
    assert_allclose(found.to_evoked().times, TIMES, atol=1e-6)

    expected = find(paired(), picks=effects.info["ch_names"][1:]).table
    subjects = as_subjects(paired())
    subjects["p3"][1].data[0] = np.nan
    with pytest.raises(ValueError, match="Subject 'p3': .* NaN .* channel"):
        find(subjects)
    subjects["p3"][1].info["bads"] = effects.info["ch_names"][:1]
    assert_allclose(find(subjects).table.amplitude, expected.amplitude, rtol=1e-3)


@pytest.mark.parametrize("picks", ["Pz", ["Pz", "Cz"], ["Pz", "Cz", "Fz"]])
def test_a_few_channels_are_enough(picks):
    found = find(paired(), picks=picks)
    assert found.table.amplitude[0] == pytest.approx(3e-6, rel=0.15)
    found.plot(show=False)


def test_magnetometers(meg_eeg):
    meg = meg_eeg.pick("meg").crop(0, 0.2)
    rng = np.random.default_rng(0)
    scales = meg.data.std(axis=1, keepdims=True)
    subjects = [meg.copy() for _ in range(8)]
    for person in subjects:
        person.data += scales * rng.normal(size=meg.data.shape)
    found = find(subjects, meg.comment)
    assert set(found.table.polarity) == {1, -1}
    peak = meg.copy().pick("mag").get_peak()[1]
    assert (found.table.latency - peak).abs().min() < 0.015
    assert " fT " in found.summary()
    with pytest.raises(ValueError, match="differ from zero even in noise"):
        find(subjects, meg.comment, picks="grad")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": ["a", "b", "c"]}, "one name, two different names, a dict"),
        ({"conditions": ["a", "a"]}, "two different names"),
        ({"conditions": {"a": 0}}, "All weights are zero"),
        ({"conditions": ["a", "x"]}, "Subject 'p0': .* condition 'x'"),
        ({"groups": "xy" * 6, "covariate": range(12)}, "not both"),
        ({"groups": list("xyz" * 4)}, "Two groups of at least 3"),
        ({"covariate": [0] * 11 + [1]}, "one value in 11 of 12"),
        ({"covariate": [np.nan, *range(11)]}, "no value for 'p0'"),
        ({"covariate": list("xy" * 6)}, "finite number .* use groups"),
        ({"tmin": 300}, "not an interval inside the data"),
        ({"alpha": 5}, "alpha must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        find(paired(), **options)


def test_cohorts_that_cannot_answer_are_warned_of():
    with pytest.raises(ValueError, match="At least 3 subjects"):
        find(paired(2))
    with pytest.warns(RuntimeWarning, match="5 subjects .* At least 6 are needed"):
        assert find(paired(5)).table.empty
    with pytest.warns(RuntimeWarning, match="n_permutations=10 nothing can pass"):
        find(paired(), n_permutations=10)
    with pytest.warns(RuntimeWarning, match="zero in every subject"):
        assert find(0 * paired()).smallest_p == 1
    with pytest.warns(RuntimeWarning, match="'p12' repeats an earlier one"):
        find(paired()[[*range(12), 0]])
    in_microvolts = paired()
    in_microvolts[4] *= 1e6
    with pytest.warns(RuntimeWarning, match="subject 'p4' is over 100 times"):
        find(in_microvolts)
    unplaced = as_subjects(paired())
    unplaced["p0"][0].set_montage(None)
    with pytest.raises(ValueError, match="has no position.*set_montage"):
        find(unplaced)
