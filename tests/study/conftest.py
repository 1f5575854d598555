import pytest
from study.cohort import CONDITIONS, OPTIONS

import mne_graphmine as gm
from mne_graphmine.study.analyses import _analyse


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    cohort = gm.simulation.simulate_cohort(
        8,
        n_standard=24,
        n_target=16,
        channels=19,
        response=3,
        artifact_fraction=0.1,
        coupling=gm.simulation.Coupling(strength=3),
        rng=0,
    )
    for number, epochs in enumerate(cohort.values(), start=1):
        epochs[number % 3 :].save(folder / f"sub-{number:02d}-epo.fif")
    return sorted(folder.iterdir())


@pytest.fixture
def run(files, tmp_path, no_figures):
    """Run a small study without a report, by default of the files into ``out``."""

    def call(subjects=None, out=tmp_path / "out", **options):
        subjects = files if subjects is None else subjects
        if {"network", "wpli"} & set(options.get("analyses", ["network"])):
            options = OPTIONS | options
        return gm.run_study(subjects, CONDITIONS, out, **options)

    return call


@pytest.fixture
def only_erps(monkeypatch):
    """Leave out the classifiers and networks."""
    for step in ("_classifiers", "_networks"):
        monkeypatch.setattr(_analyse, step, lambda *arguments: {})
