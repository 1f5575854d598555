"""A methods paragraph that says what a study really did."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

from ..connectivity import GroupNetwork
from ._result import Study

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


def _selection(params: dict) -> str:
    if params["method"] == "core":
        return (
            "trials were ranked by the mean length of their edges in the Gabriel graph "
            "of their Euclidean distances, and outlying ones were dropped if that "
            "lowered the noise of the average by a fifth"
        )
    degree = params["min_degree"]
    rule = "the degree from 1 to 4 that maximised the SNR of the average"
    return (
        "trials were embedded in a plane by their distance correlation, and hubs of "
        "their Gabriel graph were kept (Dimitriadis et al., 2018), with a threshold of "
        f"{rule if degree == 'auto' else f'degree {degree}'}"
    )


def _network(network: GroupNetwork) -> str:
    bands = ", ".join(
        f"{name} {a:g}-{b:g} Hz" for name, (a, b) in network.bands.items()
    )
    windows = network.params["windows"]
    if isinstance(windows, str):
        cut = _WINDOWS[windows]
    elif isinstance(windows, int | float):
        cut = f"of {windows * 1e3:g} ms"
    else:
        cut = f"with edges at {', '.join(f'{edge:g}' for edge in windows)} s"
    return (
        f"The wPLI (Vinck et al., 2011) between {len(network.ch_names)} channels was "
        f"computed in {len(network.subjects[0])} subjects from Morlet wavelets of "
        f"min(f/2, 7) cycles ({bands}), before any selection and on equally many "
        "trials of both conditions, drawn at random. It was averaged in "
        f"{len(network.windows)} window(s) {cut} (Padilla-Buritica et al., 2020), and "
        "compared by two-sided paired t tests, with the false discovery rate held at "
        f"{network.params['rule']['alpha']:g} over all bands, windows and links and "
        "among channel pairs (Benjamini & Hochberg, 1995)."
    )


def _sentences(study: Study, reading: list[str]) -> Iterator[str]:
    params, done = study.params, study.subjects[study.subjects.status == "done"]
    first, second = params["conditions"]
    failed = (
        f"; {len(study.failures)} more could not be analysed" if study.failures else ""
    )
    people = f"{len(done)} subjects{failed}"
    yield f"The conditions {first} and {second} were compared in {people}."
    yield from reading
    if params["reference"] in _REFERENCES:
        yield _REFERENCES[params["reference"]]
    start = "the stimulus" if params["tmin"] is None else f"{params['tmin'] * 1e3:g} ms"
    stop = (
        "the end of the epoch"
        if params["tmax"] is None
        else f"{params['tmax'] * 1e3:g} ms"
    )
    has_trials = (done.input == "trials").any()
    if has_trials:
        yield f"Within each condition, {_selection(params)}."
    if len(study.validation):
        yield "The selection was validated against held-out halves of the trials."
    extreme = {"abs": "largest deflection", "pos": "maximum", "neg": "minimum"}
    yield (
        f"The peak was the {extreme[params['polarity']]} of the average at "
        f"{params['channel']}, from {start} to {stop}"
        f"{'; the selection used the same channel and window' if has_trials else ''}."
    )
    if study.bna is not None:
        matched = " of equally many selected trials" if has_trials else ""
        yield f"Averages{matched} {_TEMPLATES[study.bna['bna'].templates]}"
    if study.bna_evaluation is not None:
        yield (
            "A linear SVM (C = exp(-3.5)) on the standardised features was cross-"
            f"validated by subject in {study.bna_evaluation.params['n_splits']} folds, "
            "with the group's events found anew in each, and compared with logistic "
            "regression on the waveforms."
        )
    if study.group_evaluation is not None:
        yield f"The groups were classified in the same way, from the condition {first}."
    if study.network is not None:
        yield _network(study.network)
    if study.group_network is not None:
        yield (
            "The groups were compared on the difference between the conditions, "
            "with equally many trials in every subject, by two-sided Welch's t tests "
            "(Welch, 1947) with the smaller group's degrees of freedom, which allow "
            "for unequal variances; the false discovery rate was held as for the "
            "conditions."
        )
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    yield (
        f"The random seed was {params['seed']}. The software was Python "
        f"{platform.python_version()} with {versions} (MNE-Python: Gramfort et al., "
        "2013)."
    )


def describe_methods(study: Study, reading: list[str]) -> str:
    """Return the paragraph, with the sentences on how the recordings were read."""
    return " ".join(_sentences(study, reading))
