import html

import mne
import pytest
from helpers import oddball, quiet_peer
from numpy.testing import assert_allclose
from recordings import lab

import mne_graphmine as gm
from mne_graphmine.cli import main
from mne_graphmine.cli._parser import make_parser


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    oddball().save("in-epo.fif")

    def call(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return call


def test_the_real_recording_gives_its_known_peak_and_files(run, data, tmp_path):
    status, out, err = run(
        "report",
        data / "visual_attention" / "visual_attention-epo.fif",
        *"--channel pz --conditions target --min-degree 1 --reference recorded".split(),
        *["--save-epochs", "kept-epo.fif", "--save-evoked", "kept-ave.fif"],
    )
    assert (status, err) == (0, "")
    assert "80 of 80" in out
    assert "+31.08" in out
    assert "430 [" in out
    (evoked,) = mne.read_evokeds("kept-ave.fif")
    assert evoked.comment == "target"
    assert_allclose(
        evoked.data, mne.read_epochs("kept-epo.fif").average().data, atol=1e-10
    )
    assert "+31.08" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("headset_p300/muse_p300-epo.fif", "REST is unreliable here"),
        ("as_recorded/motor64.edf", "Matched 64 of 64 EEG labels"),
        ("as_recorded/clinical.edf", "such as 'EEG Fp1-Ref' to 'Fp1'"),
        (
            "visual_attention/eeglab_data.set",
            "Not treated as EEG, by their labels: 'EOG1'",
        ),
    ],
)
@pytest.mark.usefixtures("unrendered")
def test_recordings_as_they_come(run, data, tmp_path, name, said):
    status, out, _ = run("report", data / name)
    assert status == 0
    assert said in out
    assert (tmp_path / "report.html").exists()


@pytest.mark.usefixtures("few_splits", "unrendered")
def test_eeglab_epochs_and_fif_under_any_name(run, tmp_path):
    with quiet_peer():
        oddball().export("in.set")
    (tmp_path / "plain.fif").write_bytes((tmp_path / "in-epo.fif").read_bytes())
    for name in ("in.set", "plain.fif"):
        status, out, _ = run("report", name, "--overwrite", "--min-degree", 1)
        assert status == 0
        assert "24 of 24" in out


@pytest.mark.usefixtures("few_splits", "unrendered")
def test_a_report_gives_what_a_script_reads_and_says_each_decision(run, tmp_path):
    sockets = [f"A{number}" for number in range(1, 17)]
    for number in (1, 2):
        lab.write_bdf(
            tmp_path / f"S1_run{number}.bdf",
            lab.pulses(lab.CODES + 10) | 0x100,
            [*sockets, "EXG1", "EXG2"],
            lab.signals(18, seed=number) * 1e3,
        )
    status, out, err = run(
        *"report S1_run1.bdf S1_run2.bdf --conditions target=11 standard=12".split(),
        *"--filter 0.5 none --baseline -0.1 0 --reject 90000 --channel A15".split(),
        *"--reference EXG1 EXG2 --trigger-mask 0xFF --min-degree 1".split(),
        *"--reader-option encoding=latin1 --save-epochs out-epo.fif".split(),
    )
    assert status == 0
    with pytest.warns(RuntimeWarning, match="cannot be volts"):
        expected, notes = lab.read(
            ["S1_run1.bdf", "S1_run2.bdf"],
            {"target": 11, "standard": 12},
            filter=(0.5, None),
            baseline=(-0.1, 0),
            reject=0.09,
            reference=["EXG1", "EXG2"],
            trigger_mask=255,
        )
    lab.assert_same_trials(mne.read_epochs("out-epo.fif"), expected, atol=1e-8)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    for note in notes.splitlines():
        assert out.count(note) == page.count(note) == 1
    assert "measured at Oz" in out
    assert "as recorded" not in out
    assert "cannot be volts" in err
    assert "cannot be volts" in page


@pytest.mark.parametrize(
    ("arguments", "reference"),
    [
        ("--reference REST a.fif", "rest"),
        ("--ref average a.fif", "average"),
        ("a.fif --reference M1,M2", ["M1", "M2"]),
        ("a.fif --reference Cz", ["Cz"]),
    ],
)
def test_the_reference_is_a_word_or_channels(arguments, reference):
    parsed = make_parser().parse_args(["report", *arguments.split()])
    assert (parsed.file, parsed.reference) == (["a.fif"], reference)


def test_components_are_repeatable_and_checked(capsys):
    def parse(text):
        return make_parser().parse_args(f"study f --out o --co a b {text}".split())

    given = "--component N1 PO7,PO8 -0.01 .15 -1 --component P3 Pz 0.3 0.5 Positive"
    assert parse(given).component == {
        "N1": (["PO7", "PO8"], -0.01, 0.15, "neg"),
        "P3": (["Pz"], 0.3, 0.5, "pos"),
    }
    for text, message in {
        f"{given} --component P3 Cz 0 1 pos": "given twice",
        "--component N1 PO7 PO8 0.1 0.2": "join channels with commas",
        "--component N1 PO7 0.1 0.2 up": "Use pos, neg or abs",
    }.items():
        with pytest.raises(SystemExit):
            parse(text)
        assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report missing.fif", "no file 'missing.fif'"),
        ("report cut-epo.fif", "'cut-epo.fif' is damaged"),
        ("report in-ave.fif", "holds averages"),
        ("report in_raw.fif", "has no events"),
        ("report in-epo.fif --channel XX", "no channel 'XX'"),
        ("report in-epo.fif --conditions x", "Choose from 'standard', 'target'"),
        ("report in-epo.fif --window 200 500", "Choose times from"),
        ("report in-epo.fif --montage nothing", "neither a file nor one of MNE's"),
        ("report in-epo.fif --montage GSN-HydroCel-129", "Only 1 of 19 EEG labels"),
        ("report in-epo.fif --reject 0.0001", "in microvolts"),
        ("report in-epo.fif --reference REZT", "no channel 'REZT'"),
        ("report in-epo.fif --min-degree many", "min_degree"),
        ("report in-epo.fif --out taken.html", "--overwrite"),
        ("report in-epo.fif --out no/folder.html", "folder 'no' does not exist"),
        ("report in-epo.fif --out report.pdf", "must end in .html"),
        ("report in-epo.fif --save-epochs in-epo.fif --overwrite", "which is in use"),
        (
            "study in-epo.fif cut-epo.fif --conditions x y --out o",
            "No subject can be analysed",
        ),
        (
            "study *-epo.fif --conditions target standard --out o "
            "--component P3 Pz 300 500 pos",
            "Component 'P3'",
        ),
        ("demo --out taken.html", "--overwrite"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, tmp_path, arguments, message):
    epochs = oddball()
    epochs.average().save("in-ave.fif")
    mne.io.RawArray(epochs.get_data()[0], epochs.info).save("in_raw.fif")
    (tmp_path / "cut-epo.fif").write_bytes(
        (tmp_path / "in-epo.fif").read_bytes()[:90000]
    )
    (tmp_path / "taken.html").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, err = run(*arguments.split())
    assert (status, err.count("\n")) == (1, 1)
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.usefixtures("unrendered")
def test_a_corrupt_subject_is_named_and_the_others_finish(run, tmp_path):
    oddball(rng=1).save("two-epo.fif")
    (tmp_path / "broken-epo.fif").write_bytes(b"not a recording")
    status, out, err = run(
        "study",
        "*-epo.fif",
        *["--conditions", "target", "standard", "--out", "o", "--bands", "alpha"],
    )
    assert status == 1
    assert "2 of 3 subjects analysed" in out
    assert "error: Subject 'broken'" in err
    assert "broken-epo.fif&#x27; is damaged" in (
        tmp_path / "o" / "report.html"
    ).read_text(encoding="utf-8")


@pytest.mark.usefixtures("unrendered")
def test_the_demo_shows_every_method_and_says_that_it_is_simulated(run, tmp_path):
    status, out, _ = run("demo", "--out", "demo")
    assert status == 0
    assert "simulated" in out.splitlines()[0]
    assert out.index("Averaging 12 subjects ...") < out.index("P3 (Pz; 300 to 400 ms)")
    page = (tmp_path / "demo" / "report.html").read_text(encoding="utf-8")
    for title in (
        "All data here are simulated",
        "Reliability",
        "BNA score",
        "Stability",
        "graph Fourier",
        "single trials",
    ):
        assert title in page
    assert page.index("Figure 1. P3") < page.index("<details") < page.index("BNA score")
    links = gm.read_result(tmp_path / "demo" / "network.h5").to_data_frame()
    assert set(zip(links.channel_1, links.channel_2, strict=True)) >= set(
        gm.simulation.Coupling().links
    )
