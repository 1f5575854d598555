"""A refusal skips an analysis or leaves out a subject, and a bug does neither."""

import pickle

import pytest
from study.cohort import P3

import mne_graphmine as gm
from mne_graphmine._runtime import about_subject
from mne_graphmine.connectivity.group import _cohort_trials
from mne_graphmine.effects.components import _erps, _subject_erps
from mne_graphmine.study.analyses import _analyse, _components
from mne_graphmine.study.analyses._attempts import retry_without_failed_subjects
from mne_graphmine.study.running import _settings
from mne_graphmine.study.running._subject import Subject

pytestmark = pytest.mark.filterwarnings("ignore:Averages of 'standard' have")

SUBJECTS = dict.fromkeys("abcdefghij")
ANALYSES = {  # what a study calls, and where it finds that
    "search_conditions": _analyse,
    "search_groups": _analyse,
    "measure_components": _analyse,
    "compare_groups": _analyse,
    "gather_peaks": _analyse,
    "Classification": _analyse,
    "validate_conditions": _analyse.Classification,
    "validate_groups": _analyse.Classification,
    "compare_networks": _analyse,
}


def raising(error):
    def call(*arguments, **options):
        raise error

    return call


def fail_at_call(monkeypatch, owner, name, number, error):
    """Make one call of a function raise, as one subject's data would."""
    function, calls = getattr(owner, name), []

    def call(*arguments, **options):
        calls.append(name)
        if len(calls) == number:
            raise error
        return function(*arguments, **options)

    monkeypatch.setattr(owner, name, call)


@pytest.mark.parametrize("name", ANALYSES)
def test_a_bug_in_an_analysis_ends_the_study(run, monkeypatch, tmp_path, name):
    bug = ValueError("a bug")
    monkeypatch.setattr(ANALYSES[name], name, raising(bug))
    with pytest.raises(ValueError, match="a bug") as caught:
        run(groups=list("abababab"), components=P3)
    assert caught.value is bug
    assert not (tmp_path / "out" / "study.h5").exists()


def test_a_refusal_skips_only_its_analysis(run, monkeypatch):
    refusal = gm.InputError("Not these data.")
    monkeypatch.setattr(_analyse, "search_conditions", raising(refusal))
    with pytest.warns(RuntimeWarning, match="Not these data"):
        study = run()
    assert list(study.skipped.values()) == ["Not these data."]
    assert study.effects is None
    assert study.network is not None


# Functions that are called for each subject, and which of their calls fails. The first
# subject's components are also measured once beforehand, to check the settings.
IN_ONE_SUBJECT = [
    pytest.param(_erps, "measure_recording", 2, id="components"),
    pytest.param(_cohort_trials.LinkEstimator, "courses", 3, id="network"),
    pytest.param(_subject_erps, "local_peak", 3, id="one component"),
    pytest.param(Subject, "_compute", 2, id="averaging"),
    pytest.param(_settings, "_resolve_on_subject", 1, id="settings"),
]


@pytest.mark.filterwarnings("ignore:.*a bug")
@pytest.mark.parametrize(("owner", "name", "number"), IN_ONE_SUBJECT)
def test_a_bug_in_one_subject_ends_the_study(run, monkeypatch, owner, name, number):
    fail_at_call(monkeypatch, owner, name, number, ValueError("a bug"))
    with pytest.raises(ValueError, match="a bug") as caught:
        run(components=P3)
    assert not isinstance(caught.value, gm.InputError)


@pytest.mark.usefixtures("only_erps")
def test_a_refused_subject_is_left_out_of_that_step_alone(run, monkeypatch):
    fail_at_call(monkeypatch, Subject, "_compute", 2, gm.InputError("Too odd."))
    fail_at_call(monkeypatch, _erps, "measure_recording", 3, gm.InputError("No peak."))
    with pytest.warns(RuntimeWarning, match="sub-03.*No peak"):
        study = run(components=P3)
    assert list(study.failures) == ["sub-02"]
    assert "Too odd." in study.failures["sub-02"]
    assert set(study.effects.subjects) - set(study.components.subjects) == {"sub-03"}
    assert not study.skipped


@pytest.mark.usefixtures("only_erps")
def test_a_message_that_names_a_subject_leaves_nobody_out(run, monkeypatch):
    refusal = gm.InputError("Subject 'sub-02': No peak.")
    fail_at_call(monkeypatch, _components, "measure_erps", 1, refusal)
    with pytest.warns(RuntimeWarning, match="No peak"):
        study = run(components=P3)
    assert study.components is None  # a second call would have worked
    assert list(study.skipped.values()) == [str(refusal)]


@pytest.mark.parametrize("message", ["No name.", "Subject 'a': Another's name."])
def test_the_failed_subject_is_the_errors_attribute(message):
    def analysis(subjects):
        if "c" in subjects:
            raise gm.SubjectError(message, "c")
        return "".join(subjects)

    with pytest.warns(RuntimeWarning, match=message):
        assert retry_without_failed_subjects("test", SUBJECTS, analysis) == "abdefghij"


@pytest.mark.parametrize("kind", [ValueError, gm.InputError])
def test_no_other_error_is_tried_again(kind):
    def analysis(subjects):
        if "c" in subjects:
            raise kind("Subject 'c': It looks like a subject's.")

    with pytest.raises(kind, match="It looks like"):
        retry_without_failed_subjects("test", SUBJECTS, analysis)


def test_a_failure_of_many_subjects_is_not_theirs():
    def analysis(subjects):
        name = next(iter(subjects))
        raise gm.SubjectError("Too odd.", name)

    with pytest.raises(gm.SubjectError, match="Too odd") as caught:
        retry_without_failed_subjects("test", SUBJECTS, analysis)
    assert caught.value.subject == "c"


@pytest.mark.parametrize("kind", [ValueError, TypeError, KeyError])
def test_naming_the_subject_does_not_make_a_bug_their_failure(kind):
    with pytest.raises(kind, match="a bug") as caught, about_subject("a"):
        raise kind("a bug")
    assert not isinstance(caught.value, gm.InputError)


def test_a_refusal_gets_its_subject_and_keeps_it_between_processes():
    name = "it's: 'odd'"
    with pytest.raises(gm.SubjectError, match="Too odd") as caught, about_subject(name):
        raise gm.InputError("Too odd.")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.subject) == (gm.SubjectError, name)
    assert str(copy) == str(caught.value)
