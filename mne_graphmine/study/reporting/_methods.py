"""A methods text that says what a study really did."""

import platform
from collections.abc import Iterator
from importlib.metadata import version
from typing import TYPE_CHECKING

from ..._runtime import counted, hertz, milliseconds
from ...connectivity import GroupNetwork
from ...trials import METHOD_WORDS, Averaging
from ._findings import group_words
from ._references import references_in
from ._test_methods import describe_tests

if TYPE_CHECKING:
    from .. import Study

_PACKAGES = (
    "mne-graphmine",
    "mne",
    "mne-connectivity",
    "numpy",
    "scipy",
    "scikit-learn",
    "numba",
)
_REFERENCES = {
    "rest": "EEG was re-referenced to infinity with REST in a three-shell sphere (Yao, "
    "2001).",
    "average": "EEG was re-referenced to the average of the good electrodes.",
}
_TEMPLATES = {
    "clusters": "were parcellated into spatiotemporal events in four bands, and "
    "matched to the events common to 70% of the subjects (Stern et al., 2016), after "
    "allowing for an overall delay of up to 100 ms.",
    "effects": "were described by their amplitude, plain and spatially filtered, in "
    "the spatiotemporal events (after Stern et al., 2016) of the group's difference "
    "between the conditions at 0-12, 0-4, 3-8 and 7-13 Hz. An average that was clearly "
    "out of step with the group was first shifted by up to 100 ms.",
}
_WINDOWS = {
    "tuned": "whose length was chosen from seven between 40 and 250 ms, with "
    "Bonferroni's correction for the search",
    "decoding": "cut at the turning points of the group's CSP and LDA accuracy",
    "stationary": "spanning the epoch",
}


def describe_validation(study: "Study") -> str:
    """Describe how the study's averaging method did on held-out trials."""
    params = study.params
    method = "weighted" if params["method"] == "none" else params["method"]
    if method == "hubs":
        method = "hubs_auto" if params["min_degree"] == "auto" else "hubs_degree_4"
    rows = study.validation[study.validation.method == method]
    ratios, outcomes = rows.error_ratio, rows.outcome.value_counts()
    was_used = params["method"] != "none" and params["min_degree"] in ("auto", 4)
    unused = "" if was_used else ", not used here,"
    where = "over all good channels and the whole epoch"
    if method != "weighted":
        where = f"at {params['channel']}"
    return (
        f"On held-out halves of the trials, {METHOD_WORDS[method]}{unused} had a "
        f"median of {ratios.median():.2f} times the plain average's squared error "
        f"{where} (range {ratios.min():.2f} to {ratios.max():.2f}): clearly lower "
        f"in {outcomes.get('better', 0)} and clearly higher in "
        f"{outcomes.get('worse', 0)} of {len(rows)} subjects."
    )


def _network(network: GroupNetwork) -> str:
    bands = ", ".join(
        f"{name} {hertz(*edges)}" for name, edges in network.bands.items()
    )
    windows = network.params["windows"]
    if isinstance(windows, str):
        cut = _WINDOWS[windows]
    elif isinstance(windows, int | float):
        cut = f"of {milliseconds(windows, exact=True)}"
    else:
        cut = f"with edges at {', '.join(f'{edge:g}' for edge in windows)} s"
    return (
        f"The wPLI (Vinck et al., 2011) between {len(network.ch_names)} channels was "
        f"computed in {len(network.subjects[0])} subjects from Morlet wavelets of "
        f"min(f/2, 7) cycles ({bands}), before any selection or weighting and on "
        "equally many trials of both conditions, drawn at random. It was averaged in "
        f"{counted(len(network.windows), 'window')} {cut} (Padilla-Buritica et al., "
        "2020), and compared by two-sided paired t tests, with the false discovery "
        f"rate held at {network.params['rule']['alpha']:g} over all bands, windows and "
        "links and among channel pairs (Benjamini & Hochberg, 1995)."
    )


def _design(study: "Study", sample: str) -> Iterator[str]:
    design, conditions = study.params["design"], study.params["conditions"]
    if design is None:
        yield f"The conditions {' and '.join(conditions)} were compared in {sample}."
        return
    yield f"The sample had {sample}."
    factors = [
        f"{name} ({', '.join(levels)})" for name, levels in design.within.items()
    ]
    roles = {
        "within-subject factor": factors,
        "between-subject factor": design.between,
        "covariate": design.covariates,
    }
    parts = [
        f"the {role}{'s' * (len(names) > 1)} {' and '.join(names)}"
        for role, names in roles.items()
        if names
    ]
    if parts:
        yield f"The design had {', and '.join(parts)}."
    if conditions != ["/".join(row[1:]) for row in design.to_data_frame().to_numpy()]:
        yield f"Its conditions were {', '.join(conditions)}."
    done = list(study.subjects.subject[study.subjects.status == "done"])
    if n_lacking := design.values_of(done).isna().any(axis=1).sum():
        yield f"The tests left out {counted(n_lacking, 'subject')} who lacked a value."


def _data(study: "Study", reading: list[str]) -> Iterator[str]:
    params, done = study.params, study.subjects[study.subjects.status == "done"]
    sample = f"{len(done)} subjects"
    sizes = done.group[done.group != ""].value_counts().sort_index()
    if len(sizes):
        listed = ", ".join(f"{group_words(name)}: {n}" for name, n in sizes.items())
        sample += f" ({listed})"
    if study.failures:
        sample += f"; {len(study.failures)} more could not be analysed"
    yield from _design(study, sample)
    yield from reading
    if params["reference"] in _REFERENCES:
        yield _REFERENCES[params["reference"]]
    if len(study.reference_check):
        yield "The tests of the averages were repeated in the recorded reference."
    n_averaged = (done.input == "averages").sum()
    if n_averaged < len(done):
        yield Averaging(params["method"], params["min_degree"]).describe()
        counts = study.quality[study.quality.n_found.notna()]
        kept = ", and ".join(
            f"{rows.n_kept.sum():.0f} of {rows.n_found.sum():.0f} trials of {name} "
            f"({rows.n_kept.min():.0f} to {rows.n_kept.max():.0f} a subject)"
            for name, rows in counts.groupby("condition", sort=False)
        )
        yield f"The averages held {kept}."
        earlier = counts.drop_duplicates("subject").n_rejected_earlier.sum()
        if earlier:
            yield (
                f"Before the recordings were saved, {earlier:.0f} more epochs, of any "
                "condition, had been rejected."
            )
    if n_averaged:
        yield f"The data of {counted(n_averaged, 'subject')} came as averages."
    if len(study.validation):
        yield describe_validation(study)
    if n_outliers := study.quality.subject[study.quality.outlier].nunique():
        outliers = counted(n_outliers, "subject")
        yield f"No one was excluded for data quality, in which {outliers} stood out."


def _peaks(study: "Study") -> Iterator[str]:
    params = study.params
    if study.peaks.empty:
        return
    start, stop = "the stimulus", "the end of the epoch"
    if params["tmin"] is not None:
        start = milliseconds(params["tmin"])
    if params["tmax"] is not None:
        stop = milliseconds(params["tmax"])
    extreme = {"abs": "largest deflection", "pos": "maximum", "neg": "minimum"}
    remark = ""
    if params["site_reason"]:
        remark = f" ({params['site_reason']}); peaks were not tested"
    elif params["method"] in ("hubs", "core") and study.quality.n_found.notna().any():
        remark = "; the selection used the same channel and window"
    yield (
        f"The peak was the {extreme[params['polarity']]} of the average at "
        f"{params['channel']}, from {start} to {stop}{remark}."
    )


def _classifiers(study: "Study") -> Iterator[str]:
    if study.bna is not None:
        has_trials = (study.subjects.input == "trials").any()
        matched = " of equally many trials" if has_trials else ""
        templates = _TEMPLATES[study.bna["bna"].templates]
        yield f"For classification, averages{matched} {templates}"
    if study.bna_evaluation is not None:
        yield (
            "A linear SVM (C = exp(-3.5)) on the standardised features was cross-"
            f"validated by subject in {study.bna_evaluation.params['n_splits']} folds, "
            "with the group's events found anew in each, and compared with logistic "
            "regression on the waveforms."
        )
    if study.group_evaluation is not None:
        first = study.params["conditions"][0]
        yield f"The groups were classified in the same way, from the condition {first}."


def _networks(study: "Study") -> Iterator[str]:
    if study.network is not None:
        yield _network(study.network)
    if study.group_network is not None:
        yield (
            "The groups' networks were compared on the difference between the "
            "conditions, with equally many trials in every subject, by two-sided "
            "Welch's t tests (Welch, 1947) with the smaller group's degrees of "
            "freedom, which allow for unequal variances; the false discovery rate was "
            "held as for the conditions."
        )


def describe_methods(study: "Study", reading: list[str]) -> str:
    """Return paragraphs on the data, the tests and the software, and the references."""
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    software = (
        f"The random seed was {study.params['seed']}. The software was Python "
        f"{platform.python_version()} with {versions} (MNE-Python: Gramfort et al., "
        "2013)."
    )
    paragraphs = [
        _data(study, reading),
        describe_tests(study),
        [*_peaks(study), *_classifiers(study), *_networks(study)],
        [software],
    ]
    text = "\n\n".join(filter(None, map(" ".join, paragraphs)))
    return "\n".join([text, "", "References", *references_in(text)])
