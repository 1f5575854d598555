"""Score one recording against a group, or against the same subject's earlier one."""

import os
from dataclasses import replace
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._io import read_result
from ..._runtime import InputError, milliseconds, name_list, recorded_warnings, warn
from ...cohort import Average, subject_average
from ..parcellation import Parcellation
from ._bna import BNA, class_label, single_recording_model
from ._classifier import BNAClassifier
from ._norms import (
    MIN_NORM_SIZE,
    Norm,
    ResponseGrid,
    abnormality,
    response_size,
    z_scores,
)
from ._preparation import prepare_new
from ._recordings import Prepared, average_of, check_span
from ._score import BNAScore
from ._training import TrainingSet
from .clusters import Networks

_EARLIER = "earlier recording"
_MANY_MISSING = 0.2  # of the norm's channels


def _percentiles(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return each value's mid-rank percentile in its column; NaN is left out."""
    # A member of the group must tie with itself despite rounding errors.
    is_tie = np.isclose(group, values, rtol=1e-9, atol=0)
    ranks = ((group < values) & ~is_tie).sum(axis=0) + is_tie.sum(axis=0) / 2
    counts = (~np.isnan(group)).sum(axis=0)
    is_defined = (counts > 1) & ~np.isnan(values)
    return np.where(is_defined, 100 * ranks / np.maximum(counts, 1), np.nan)


def _against_clusters(model: BNA, label: Any, parcellation: Parcellation) -> BNAScore:
    """Score a recording by its matches to one class's reference network."""
    assert isinstance(model.templates_, Networks)
    matches = model.templates_.match(parcellation)

    # The class's features, and the delay, which belongs to no class.
    of_class = model.features_.label.isin([str(label), ""]).to_numpy()
    values = matches.features[of_class]
    group = pd.DataFrame(
        model.train_features_[model.train_labels_ == label][:, of_class]
    )
    spread = group.std().where(group.std() > 0)
    features = model.features_[of_class].reset_index(drop=True).drop(columns="label")
    features = features.assign(
        value=values,
        reference=group.mean(),
        z=(values - group.mean()) / spread,
        percentile=_percentiles(group.to_numpy(), values),
    )

    # The similarities are the first features; large group STEPs count for more.
    steps = model.references_[label].steps
    weights = steps.gfp.to_numpy()
    total = weights.sum() or np.nan
    similarity = values[: len(steps)] @ weights / total
    group_similarity = group.to_numpy()[:, : len(steps)] @ weights / total

    rows = matches.rows[label]
    found = parcellation.steps.reindex(rows).reset_index(drop=True)
    return BNAScore(
        similarity=float(similarity),
        percentile=float(_percentiles(group_similarity, np.array(similarity))),
        group_similarity=group_similarity if len(group) > 1 else np.zeros(0),
        features=features,
        steps=steps.assign(
            matched=rows >= 0, own_latency=found.latency, own_amplitude=found.amplitude
        ),
        label=str(label),
        ch_type=model.ch_type_,
        params=model.get_params(),
    )


def _against_norm(model: BNA, label: Any, norm: Norm, average: Average) -> BNAScore:
    """Score a recording by its size, its shape and its components."""
    measures = norm.measure(average)
    values, z = measures.as_row(), z_scores(measures.as_row(), norm.group)
    means = norm.group.mean(axis=0)
    means[0] = np.exp(np.log(np.maximum(norm.group[:, 0], 1e-30)).mean())  # as for z
    names = list(norm.components.name)
    kinds = ["size", "shape"] + ["amplitude"] * len(names) + ["latency"] * len(names)
    features = pd.DataFrame(
        {
            "step": ["overall", "overall", *names, *names],
            "kind": kinds,
            "value": values,
            "reference": means,
            "z": z,
            "percentile": _percentiles(norm.group, values),
        }
    )
    features.insert(0, "name", f"{label}:" + features.step + ":" + features.kind)

    components = norm.components[["name", "polarity", "channel"]].copy()
    for kind in ("amplitude", "latency"):
        rows = features[features.kind == kind]
        components[kind] = rows.value.to_numpy()
        components[f"mean_{kind}"] = rows.reference.to_numpy()
        components[f"{kind}_z"] = rows.z.to_numpy()
    components["at_limit"] = norm.at_search_limit(measures)

    # The percentile is the recording's mid-rank when it is added to the group.
    deviation, group_deviations = abnormality(z).max(), norm.group_deviations()
    n_further = np.sum(group_deviations > deviation)
    return BNAScore(
        percentile=float(100 * (n_further + 0.5) / (len(group_deviations) + 1)),
        size=measures.size / means[0],
        components=components,
        deviation=float(deviation),
        group_deviations=group_deviations,
        similarity=measures.shape,
        group_similarity=norm.group[:, 1],
        features=features,
        steps=components[["name", "polarity", "channel"]].assign(
            latency=components.mean_latency,
            amplitude=components.mean_amplitude,
            matched=~components.at_limit,
            own_latency=components.latency,
            own_amplitude=components.amplitude,
        ),
        label=str(label),
        ch_type=model.ch_type_,
        params=model.get_params(),
    )


def _harmonise_with_notes(
    model: BNA, training: TrainingSet, label: Any, recording: Prepared
) -> tuple[Prepared, list[str]]:
    """Return the recording on the model's reference, and notes on what differed."""
    conventions, average = training.conventions, average_of(recording)
    norm = training.norms.get(label)
    is_reference_free = norm is not None and norm.grid.on_average_reference
    with recorded_warnings() as warnings:
        if model.templates == "clusters" or not is_reference_free:
            conventions.warn_of_reference(average)
        aligned = training.harmonise(recording, model.train_labels_ == label)
        missing = conventions.sensors.missing_in(average.sensors)
        if norm and len(missing) > _MANY_MISSING * len(conventions.sensors.names):
            warn(
                f"The recording lacks {len(missing)} of the model's "
                f"{len(conventions.sensors.names)} channels, and interpolation can "
                "bias its z-scores. Fit the model with picks that it has."
            )
    notes = list(warnings)
    if aligned is not recording:
        notes.append(f"Its reference was changed to {conventions.reference}.")
    if norm and missing:
        notes.append(f"Interpolated {name_list(missing)}.")
    if is_reference_free:
        notes.append(
            "Components are measured on the average reference, since the group's own "
            "reference cannot be rebuilt from its channels."
        )
    return aligned, notes


def _covers_norm(recording: Prepared, norm: Norm) -> bool:
    times, (start, stop) = recording.times, norm.grid.span
    slack = 1.001 * max(times[1] - times[0], np.diff(norm.grid.sample_times).max())
    return bool(times[0] - slack <= start and stop <= times[-1] + slack)


def _score(model: BNA, label: Any, recording: Any) -> BNAScore:
    (prepared,) = prepare_new(model, {"recording": recording}).values()
    check_span("recording", prepared, model.to_data_frame().latency.to_numpy())
    if model.training_ is None:
        assert isinstance(prepared, Parcellation)
        note = (
            "This model does not record its reference, filter or trial counts, and "
            "its percentile ignores the response's size. Fit it again."
        )
        return replace(_against_clusters(model, label, prepared), notes=[note])

    as_given = prepared
    prepared, notes = _harmonise_with_notes(model, model.training_, label, as_given)
    norm = model.training_.norms.get(label)
    by_norm = None
    if norm is not None and _covers_norm(prepared, norm):
        by_norm = _against_norm(model, label, norm, average_of(prepared))
        if norm.grid.on_average_reference:
            by_norm.reference = "the average reference"
        elif prepared is not as_given:
            by_norm.reference = str(model.training_.conventions.reference)
        if by_norm.deviation >= by_norm.group_deviations.max():
            notes.append(
                "It is more unusual than anyone in the group; a group of "
                f"{len(norm.group)} can give no lower percentile."
            )
    elif norm is not None:
        span = milliseconds(*norm.grid.span)
        problem = f"The recording does not span the norm's {span}"
        if model.templates == "effects":
            raise InputError(f"{problem}. Fit with tmin and tmax inside the recording.")
        notes.append(f"{problem}, so its percentile is only that of its similarity.")
    if model.templates == "effects":
        if by_norm is None:
            raise InputError(
                f"A norm needs at least {MIN_NORM_SIZE} recordings of class "
                f"'{label}'. Fit the model to more."
            )
        return replace(by_norm, notes=notes)

    assert isinstance(prepared, Parcellation)
    by_clusters = _against_clusters(model, label, prepared)
    if by_norm is None:
        return replace(by_clusters, notes=notes)
    tables = [table for table in (by_clusters.features, by_norm.features) if len(table)]
    return replace(
        by_norm,
        similarity=by_clusters.similarity,
        group_similarity=by_clusters.group_similarity,
        steps=by_clusters.steps,
        features=pd.concat(tables, ignore_index=True),
        notes=notes,
    )


def _against_earlier(recording: Any, earlier: Any, options: dict[str, Any]) -> BNAScore:
    (earlier,) = BNA(**options).parcellate({"earlier": earlier})
    model = single_recording_model(earlier, _EARLIER, options)
    (prepared,) = prepare_new(model, {"recording": recording}).values()
    score = _score(model, _EARLIER, prepared)

    assert model.training_ is not None
    conventions = model.training_.conventions
    before, now = average_of(earlier), conventions.in_reference(average_of(prepared))
    grid = ResponseGrid.from_average(before, conventions, model.span_)
    earlier_size = response_size(grid.response(before)) or np.nan
    return replace(score, size=response_size(grid.response(now)) / earlier_size)


def _read_reference(path: str | os.PathLike) -> Any:
    """Read a saved model or parcellation; any other file is an earlier recording."""
    import h5py

    expanded = os.path.expanduser(path)
    if not (expanded.endswith((".h5", ".hdf5")) or h5py.is_hdf5(expanded)):
        return path
    content = read_result(path)
    if not isinstance(content, BNA | BNAClassifier | Parcellation):
        raise InputError(
            f"'{path}' holds a {type(content).__name__}. Pass the file of a BNA, a "
            "BNAClassifier or a Parcellation."
        )
    return content


@verbose
def score_recording(
    recording: mne.Evoked | Parcellation | str | os.PathLike,
    reference: BNA | BNAClassifier | mne.Evoked | Parcellation | str | os.PathLike,
    *,
    label: Any = None,
    verbose: bool | str | int | None = None,
    **options: Any,
) -> BNAScore:
    """Score a recording against a group's norm, or an earlier recording.

    The recording is first given the model's EEG reference. A warning names a filter,
    a trial count or a reference that differs and cannot be changed.

    Parameters
    ----------
    recording : mne.Evoked | Parcellation | path-like
        The average to score. It should not be one that the group was fitted on. If a
        file holds several averages, the one with the class's name is used.
    reference : BNA | BNAClassifier | mne.Evoked | Parcellation | path-like
        A fitted model, or the same subject's earlier average; or the file of either.
    label : object
        The model's class to score against, if it has several.
    %(verbose)s
    **options
        With an earlier recording, passed to :class:`BNA`.

    Returns
    -------
    BNAScore
        How typical the recording is, and each component's amplitude and latency as a
        z-score. It is a description, not a diagnosis.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(12, n_standard=0, rng=0)
    >>> *group, newcomer = [epochs.average() for epochs in subjects.values()]
    >>> norm = gm.BNA(templates="effects").fit(group)
    >>> round(gm.score_recording(newcomer, norm).percentile)  # low is unusual
    21
    """
    if isinstance(reference, str | os.PathLike):
        reference = _read_reference(reference)
    if isinstance(reference, BNAClassifier):
        reference = reference["bna"]
    if not isinstance(reference, BNA):
        if label not in (None, _EARLIER):
            raise InputError("An earlier recording has no classes. Leave out label.")
        return _against_earlier(recording, reference, options)
    if options:
        raise InputError(
            f"A fitted model has its own settings. Leave out {list(options)}."
        )
    label = class_label(reference, label)
    recording = subject_average(recording, str(label))
    score = _score(reference, label, recording)
    return replace(score, comment=str(recording.comment or ""))
