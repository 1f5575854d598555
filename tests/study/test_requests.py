"""A request that a study cannot meet as it was meant is refused, or explained."""

import pytest
from study.cohort import CONDITIONS, P3, averages

import mne_graphmine as gm


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (
            {"channels": "Pz", "window": (0.2, 0.5), "band": (8, 14)},
            "^Component 'mu' has a band.* in voltage.*measure_erps",
        ),
        (
            ({"left": "C3", "right": "C4"}, 0.2, 0.5, "neg"),
            "^Component 'mu' has sets of channels.*--within",
        ),
    ],
)
def test_a_component_that_cannot_be_tested_blames_no_subject(files, component, message):
    with pytest.raises(gm.InputError, match=message):
        gm.check_study(files, CONDITIONS, components={"mu": component})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"components": P3, "analyses": ["components", "power"]}, "in voltage, not"),
        ({"bands": ["alpha"], "analyses": ["power"]}, "bands is not used"),
    ],
)
def test_options_that_do_not_reach_the_power_are_warned_of(files, options, message):
    with pytest.warns(RuntimeWarning, match=message):
        gm.check_study(files, CONDITIONS, **options)


def test_contrast_weights_are_refused_with_the_remedy(files):
    with pytest.raises(gm.InputError, match="no contrast weights.*find_effects"):
        gm.check_study(files, dict.fromkeys(CONDITIONS, 0.5))


def test_one_cell_is_said_to_be_tested_against_the_baseline(
    files, tmp_path, no_figures
):
    design = gm.Design(cells=["both=target,standard"])
    power = gm.signals.Power(baseline=(None, 0), freqs=[10, 20])
    study = gm.run_study(files, design, tmp_path, analyses=[power])
    assert study.findings[0].startswith("Power, both against the baseline")


@pytest.mark.parametrize(
    ("window", "is_told"), [((0.25, 0.29), True), ((0.25, 0.45), False)]
)
def test_peaks_at_the_edge_are_mentioned(run, capsys, window, is_told):
    components = {"P3": ("Pz", *window, "pos")}
    subjects = averages([400, 420, 440, 460])
    for target, standard in subjects.values():
        standard.data += target.data / 2
    run(subjects, components=components, analyses=["components"], verbose="info")
    assert ("at its window's edge" in capsys.readouterr().out) == is_told
