"""A study's reference does no harm, or says what it changes."""

import re

import mne
import numpy as np
import pytest
from study.cohort import CONDITIONS, P3, PARTIAL_CAP, averages

import mne_graphmine as gm
from mne_graphmine.cli import main

pytestmark = pytest.mark.usefixtures("no_figures")
TESTS = ["components", "effects"]
ERN = {"ERN": ("FCz", 0.05, 0.1, "neg")}
LOW = ["Fp1", "Fp2", "F7", "F8", "T7", "T8", "P7", "P8", "O1", "O2", "Oz"]


def broad_negativity(names, n_subjects=8):
    """Plant a field of -5 µV at FCz, which is as broad as a deep source's."""
    name = next(m for m in mne.channels.get_builtin_montages() if m.endswith("_1005"))
    info = mne.create_info(names, 100, "eeg").set_montage(name)
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    distances = np.linalg.norm(places - places[names.index("FCz")], axis=1)
    times = np.arange(-20, 40) / 100
    field = -5 * np.outer(np.exp(-((distances / 0.12) ** 2)), abs(times - 0.08) < 0.05)
    rng = np.random.default_rng(0)
    return [
        [
            mne.EvokedArray(
                1e-6 * (size * field + rng.normal(0, 0.3, field.shape)),
                info,
                -0.2,
                name,
            )
            for size, name in zip((1, 0), CONDITIONS, strict=True)
        ]
        for _ in range(n_subjects)
    ]


def test_rest_warns_of_a_cap_that_has_enough_electrodes_but_no_low_ones():
    evoked = broad_negativity(PARTIAL_CAP, 1)[0][0]
    with pytest.warns(RuntimeWarning, match=r"does not reach far enough.* is [34]\d%"):
        gm.set_rest_reference(evoked)
    gm.set_rest_reference(broad_negativity(PARTIAL_CAP + LOW, 1)[0][0])


def test_an_effect_on_a_partial_cap_keeps_its_size_by_default(run):
    subjects = broad_negativity(PARTIAL_CAP)
    study = run(subjects, components=ERN, analyses=TESTS)
    assert study.component_tests.difference[0] == pytest.approx(-5e-6, rel=0.05)
    assert "does not reach far enough" in " ".join(study.notes)
    assert study.reference_check.empty

    with pytest.warns(RuntimeWarning, match="REST is unreliable"):
        forced = run(subjects, components=ERN, analyses=TESTS, reference="rest")
    row = forced.reference_check.iloc[0]
    assert row.difference_recorded == pytest.approx(study.component_tests.difference[0])
    assert row.differs
    assert abs(row.difference) < 2.5e-6


@pytest.mark.parametrize("reference", ["auto", "average", ["T7", "T8"]])
@pytest.mark.filterwarnings("ignore:Averages of 'standard' have")
def test_as_recorded_is_what_a_study_in_the_recorded_reference_gives(run, reference):
    options = {"components": P3, "analyses": TESTS}
    check = run(reference=reference, **options).reference_check
    recorded = run(reference="recorded", **options)
    test = recorded.component_tests.iloc[0]
    assert check.difference_recorded[0] == pytest.approx(test.difference, rel=1e-9)
    assert check.difference[0] != pytest.approx(test.difference, rel=1e-3)
    expected = [test.p_value, recorded.effects.smallest_p]
    assert list(check.p_value_recorded) == pytest.approx(expected)


def test_the_same_conclusion_is_not_marked(run):
    check = run(averages([8] * 8), components=P3, analyses=TESTS).reference_check
    assert list(check.differs) == [False, False]


def test_the_conclusions_differ_in_lexical_decision(data, tmp_path, capsys):
    arguments = ["--conditions", "word", "nonword", "--analyses", "effects"]
    main(["study", str(data / "lexical_decision"), *arguments, "--out", str(tmp_path)])
    said = capsys.readouterr().out
    assert re.search(r"p = \.1\d\d with REST, and p = \.00\d as recorded", said)
    assert gm.read_result(tmp_path / "study.h5").reference_check.differs.all()
