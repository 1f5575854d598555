"""The piecewise group network, from connectivity that the user already has."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import mne
import numpy as np
from mne import verbose

from ..._inputs import Bands, time_window
from ..._runtime import (
    InputError,
    Seed,
    about_subject,
    as_seed,
    logger,
    name_list,
    warn,
)
from ...cohort import (
    Subjects,
    common_times,
    name_subjects,
    subject_key,
    warn_repeated_subjects,
)
from ..phase import ContainerLinks, common_links, node_positions, warn_unmatched
from ._courses import CommonGrid, LinkCourses
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._pooling import pool_network
from ._windows import Windows, is_named

# Each subject's container or file, by name: one such dict for cons, and one for other.
_Sides = list[dict[str, Any]]


def _read(con: Any) -> Any:
    if not isinstance(con, str | os.PathLike):
        return con
    from mne_connectivity import read_connectivity

    try:
        return read_connectivity(con)
    except (OSError, KeyError, ValueError) as error:
        raise InputError(
            f"'{con}' is missing, damaged or not a connectivity file ({error})."
        ) from error


def _match_to_first(
    first: dict[str, Any], second: dict[str, Any], by_name: bool
) -> dict[str, Any]:
    if by_name and first.keys() != second.keys():
        raise InputError(
            f"Subject {name_list(sorted(first.keys() ^ second.keys()))} has only one "
            "condition. Leave it out, or use paired=False for independent groups."
        )
    if len(first) != len(second):
        raise InputError(
            f"cons has {len(first)} subjects and other has {len(second)}. Pair them "
            "up, or use paired=False for independent groups."
        )
    if by_name:
        return {name: second[name] for name in first}
    first_keys = [subject_key(name) for name in first]
    second_keys = [subject_key(name) for name in second]
    if first_keys != second_keys and sorted(first_keys) == sorted(second_keys):
        raise InputError(
            "cons and other list the same subjects in different orders. Sort both."
        )
    return dict(zip(first, second.values(), strict=True))


def _name_sides(cons: Subjects, other: Subjects | None, rule: LinkRule) -> _Sides:
    first = name_subjects(cons)
    warn_repeated_subjects(first)
    if other is None:
        if rule.supervised:
            raise InputError("The supervised rule compares two things. Pass other.")
        return [first]
    second = name_subjects(other)
    if rule.paired:
        by_name = isinstance(cons, Mapping) and isinstance(other, Mapping)
        second = _match_to_first(first, second, by_name)
    return [first, second]


def _label_sides(labels: Sequence[str] | None, n_sides: int) -> list[str]:
    if labels is None:
        return ["cons", "other"][:n_sides]
    names = [labels] if isinstance(labels, str) else [str(label) for label in labels]
    if not len(names) == len(set(names)) == n_sides:
        raise InputError(
            f"labels must have a name for cons, and another for other if that is "
            f"given; got {labels!r}."
        )
    return names


def _survey_all(sides: _Sides, bands: Bands | None) -> dict[str, ContainerLinks]:
    """Look at every container in turn, and check that all were computed alike."""
    surveys = {}
    first = None
    for label, side in enumerate(sides):
        for name, source in side.items():
            with about_subject(name):
                survey = ContainerLinks.read(_read(source), bands)
                # To save memory, keep only whether each link is ever other than 0.
                is_held = survey.links.any(axis=(0, 1), keepdims=True)
                survey = replace(survey, links=np.asarray(is_held))
                first = first or survey
                if survey.method != first.method or survey.bands != first.bands:
                    raise InputError(
                        f"It has {survey.method} in {survey.bands}, unlike the first "
                        f"subject's {first.method} in {first.bands}. Compute all alike."
                    )
            surveys[name if label == 0 else f"{name} of other"] = survey
    return surveys


def _warn_if_spans_differ(
    surveys: list[ContainerLinks], step: float, paired: bool
) -> None:
    # (container, 2): the first and the last time
    spans = np.array([survey.times[[0, -1]] for survey in surveys])
    if np.ptp(spans, axis=0).max() <= 2 * step:
        return
    # Edge effects cancel within a subject whose two containers are cut alike.
    half = len(spans) // 2
    if paired and np.allclose(spans[:half], spans[half:]):
        return
    warn(
        "The connectivity covers different times, so edge effects alone can make "
        "links. Compute it from epochs of one span."
    )


def _link_courses(sides: _Sides, bands: Bands | None) -> Iterator[LinkCourses]:
    for label, side in enumerate(sides):
        for name, source in side.items():
            con = ContainerLinks.read(_read(source), bands)
            yield LinkCourses(name, label, con.ch_names, con.times, con.links)


@verbose
def threshold_group_connectivity(
    cons: Subjects,
    other: Subjects | None = None,
    *,
    labels: Sequence[str] | None = None,
    bands: Bands | None = None,
    windows: Windows = 0.1,
    rule: str | None = None,
    test: str = "t",
    paired: bool = True,
    correction: str = "fdr",
    alpha: float = 0.05,
    q: float = 0.7,
    subject_fraction: float | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    info: mne.Info | None = None,
    n_permutations: int = 1000,
    cluster_p: float = 0.001,
    rng: Seed = None,
    verbose: bool | str | int | None = None,
) -> GroupNetwork:
    """Find a group's network in time-resolved connectivity that you have.

    Parameters
    ----------
    cons : list | dict
        Each subject's ``SpectroTemporalConnectivity`` or ``TemporalConnectivity``, or
        its file, from this package or from mne-connectivity. Channels whose links
        are all 0, as bad ones are there, are left out, as are links that some lack.
    other : list | dict | None
        The same for the second condition or group.
    labels : list of str | None
        What summaries and figures call ``cons`` and ``other``. None is those words.
    bands : dict | list of str | None
        Bands to average the frequencies in. None keeps the objects' own bands, or
        makes each frequency a band.
    windows : float | list of float | "tuned" | "stationary"
        As in :func:`compute_group_network`.
    rule : "supervised" | "unsupervised" | None
        None is supervised if there is ``other``.
    test, correction, alpha, q, subject_fraction, n_permutations, cluster_p
        As in :func:`compute_group_network`.
    paired : bool
        Whether ``other`` has the same subjects: by key in dicts, else in order.
    tmin, tmax : float | None
        The times to use, in seconds.
    info : mne.Info | None
        Sensor positions for figures, if the objects have none.
    rng : int | numpy.random.Generator | None
        Seeds the permutations.
    %(verbose)s

    Returns
    -------
    GroupNetwork
        It may be empty. Unequal trial counts earn a warning, since they alone make
        links significant.
    """
    link_rule = LinkRule(
        rule=rule or ("unsupervised" if other is None else "supervised"),
        test=test,
        paired=paired,
        correction=correction,
        alpha=alpha,
        q=q,
        subject_fraction=subject_fraction,
        n_permutations=n_permutations,
        cluster_p=cluster_p,
        seed=as_seed(rng),
    )
    if is_named(windows, "decoding"):
        raise InputError("windows='decoding' needs trials. Use compute_group_network.")
    sides = _name_sides(cons, other, link_rule)
    labels = _label_sides(labels, len(sides))
    surveys = _survey_all(sides, bands)

    counts = (survey.n_trials for survey in surveys.values())
    trial_counts = [list(islice(counts, len(side))) for side in sides]
    if link_rule.supervised:
        warn_unmatched(trial_counts, paired=paired)

    # Find what the containers have in common.
    ch_names, shared_links = common_links(surveys, minimum=2)
    times = common_times({name: survey.times for name, survey in surveys.items()})
    if other is not None:
        _warn_if_spans_differ(list(surveys.values()), times[1] - times[0], paired)
    first_name, first_source = next(iter(sides[0].items()))
    grid = CommonGrid(
        labels=labels,
        n_records=len(surveys),
        shared_links=shared_links,
        bands=surveys[first_name].bands,
        ch_names=ch_names,
        times=times[time_window(times, tmin, tmax)],
        positions=node_positions(_read(first_source), ch_names, info),
    )

    params = {"method": surveys[first_name].method, "n_trials": trial_counts}
    courses = _link_courses(sides, bands)
    network = pool_network(courses, grid, windows, link_rule, params)
    logger.info(network.summary())
    return network
