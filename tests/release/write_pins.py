"""Write a release's pins, with that release's source first on the path.

PYTHONPATH=RELEASE:tests python -m release.write_pins
"""

import json
import tarfile
import tempfile
from pathlib import Path

import mne
import numpy as np
from release import seeded, seeded_groups
from release.interface import describe_interface
from release.study import (
    CONDITIONS,
    GROUP_STUDY_OPTIONS,
    STUDY_OPTIONS,
    grouped_cohort,
    short_cohort,
)

import mne_graphmine as gm

FOLDER = Path(__file__).with_name(gm.__version__)


def results(averages, study, group_study):
    """Return a small result of every class; the study has those of its group."""
    epochs = seeded.person().copy().decimate(2, verbose="error")
    targets, standards = (epochs[condition] for condition in CONDITIONS)
    X = gm.BNA(bands=["theta"]).parcellate(averages)
    y, people = CONDITIONS * 5, np.repeat(range(5), 2)
    norm = gm.BNA(bands=["theta"], tmin=0.05).fit(X[2::2])
    search = {"alpha": 0.9, "tmin": 0.05, "rng": 0}
    return {
        "BNA-effects": gm.BNA(templates="effects", bands=["theta"]).fit(averages[::2]),
        "Effects": gm.find_effects(grouped_cohort(), CONDITIONS, **search),
        "Effects-groups": group_study.group_effects,
        "Effects-covariate": gm.find_effects(
            grouped_cohort(), "target", covariate=seeded_groups.AGES[:8], **search
        ),
        "ERPMeasures": group_study.components,
        "GroupNetwork-groups": group_study.group_network,
        "NetworkCourses": gm.compute_network_courses(
            grouped_cohort(), CONDITIONS, bands={"gamma": (44, 46)}, rng=0
        ),
        "SingleTrialComparison": gm.compare_single_trials(
            epochs, "Pz", CONDITIONS, rng=0, **seeded.P3
        ),
        "BNA": norm,
        "BNAClassifier": study.bna,
        "BNAEvaluation": study.bna_evaluation,
        "BNAScore": gm.score_recording(X[0], norm),
        "GraphFourierFilter": gm.GraphFourierFilter(rng=0).fit(targets),
        "GroupNetwork": study.network,
        "ModeRanking": gm.rank_graph_modes(targets, standards),
        "NetworkDynamics": gm.mine_network_dynamics(
            gm.compute_dynamic_plv(targets, 8, 14), min_ratio=0, max_events=2
        ),
        "Parcellation": X[0],
        "Peak": gm.measure_peak(targets, "Pz", rng=0, **seeded.P3),
        "PeakComparison": gm.compare_bna_with_peaks(
            averages, y, people, peaks={"N1": ("Fz", 0.06, 0.14, "neg")}, rng=0
        ),
        "Reliability": study.reliability,
        "SelectionTuning": gm.tune_selection(epochs, "Pz", h_freq=20),
        "SelectionValidation": gm.validate_selection(epochs, "Pz", n_splits=3, rng=0),
        "SensorEmbedding": gm.embed_sensors(targets),
        "Study": study,
        "TrialOrdering": gm.order_trials(targets, "Pz"),
        "TrialSelection": gm.mine_trials(epochs, "Pz"),
    }


def write_files(folder):
    """Write a study, a result of each class, and what they must give."""
    cohort = short_cohort()
    study = gm.run_study(cohort, CONDITIONS, folder / "study", **STUDY_OPTIONS)
    group_study = gm.run_study(
        grouped_cohort(), CONDITIONS, folder / "group_study", **GROUP_STUDY_OPTIONS
    )
    # Reports and figures are no result files, and would take megabytes.
    for name in ("study", "group_study"):
        (folder / name / "report.html").write_text("<html></html>")
        for figure in (folder / name / "figures").iterdir():
            figure.write_text("<svg/>")
    averages = [e[name].average() for e in cohort.values() for name in CONDITIONS]
    mne.write_evokeds(folder / "probes-ave.fif", averages)
    averages = mne.read_evokeds(folder / "probes-ave.fif")
    saved = results(averages, study, group_study)
    for name, result in saved.items():
        result.save(folder / f"{name}.h5")
        result.to_data_frame().to_csv(folder / f"{name}.csv", index=False)
    answers = {
        "decisions": saved["BNAClassifier"].decision_function(averages).tolist(),
        "features": saved["BNA"].transform(averages).tolist(),
        "scores": [
            [score.similarity, score.percentile]
            for score in (gm.score_recording(e, saved["BNA"]) for e in averages)
        ],
        "filtered": seeded.digest(saved["GraphFourierFilter"].apply(averages[0]).data),
        "effect scores": saved["Effects"].scores(cohort).amplitude.tolist(),
        "comparison": saved["ERPMeasures"].compare().t.tolist(),
    }
    (folder / "answers.json").write_text(json.dumps(answers))


def write_json(name, content):
    """Write a dict of dicts, with each inner entry on one line."""
    blocks = []
    for key, entries in content.items():
        if isinstance(entries, dict):
            lines = [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()]
            blocks.append(f"{json.dumps(key)}: {{\n" + ",\n".join(lines) + "\n}")
        else:
            blocks.append(f"{json.dumps(key)}: {json.dumps(entries)}")
    (FOLDER / name).write_text("{\n" + ",\n".join(blocks) + "\n}\n")


def anonymous(member):
    return member.replace(deep=False, uid=0, gid=0, uname="", gname="", mtime=0)


def main():
    mne.set_log_level("error")
    FOLDER.mkdir()
    api_page = Path(gm.__file__).parents[1] / "doc" / "api.rst"
    write_json("interface.json", describe_interface(api_page.read_text("utf-8")))
    numbers = {
        method.__name__: {name: seeded.digest(v) for name, v in method().items()}
        for method in (*seeded.METHODS, *seeded_groups.GROUP_METHODS)
    }
    write_json("numbers.json", numbers)
    with tempfile.TemporaryDirectory() as temporary:
        write_files(Path(temporary))
        with tarfile.open(FOLDER / "files.tar.xz", "w:xz", preset=9) as archive:
            archive.add(temporary, ".", filter=anonymous)


if __name__ == "__main__":
    main()
