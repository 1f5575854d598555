"""The piecewise group network, from connectivity that the user already has."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import mne
import numpy as np
from mne.utils import logger, verbose
from mne_connectivity import read_connectivity

from ..._inputs import Bands, common_channels, common_times, time_window
from ..._runtime import Seed, about_subject, as_seed, name_list, warn
from ...recordings import Subjects, name_subjects, subject_key, warn_repeated_subjects
from ..phase import (
    banded_links,
    live_nodes,
    node_names,
    node_positions,
    shared_links,
    trial_count,
    warn_unmatched,
)
from ._link_tests import LinkRule
from ._network import GroupNetwork
from ._pooling import Layout, LinkCourses, pool_network
from ._windows import Windows


def _read(con: Any) -> Any:
    if not isinstance(con, str | os.PathLike):
        return con
    try:
        return read_connectivity(con)
    except (OSError, KeyError, ValueError) as error:
        raise ValueError(
            f"'{con}' is missing, damaged or not a connectivity file ({error})."
        ) from error


def _paired_up(
    first: dict[str, Any], second: dict[str, Any], by_name: bool
) -> dict[str, Any]:
    if by_name and first.keys() != second.keys():
        raise ValueError(
            f"Subject {name_list(sorted(first.keys() ^ second.keys()))} has only one "
            "condition. Leave it out, or use paired=False for independent groups."
        )
    if len(first) != len(second):
        raise ValueError(
            f"cons has {len(first)} subjects and other has {len(second)}. Pair them "
            "up, or use paired=False for independent groups."
        )
    if by_name:
        return {name: second[name] for name in first}
    keys = [list(map(subject_key, side)) for side in (first, second)]
    if keys[0] != keys[1] and sorted(keys[0]) == sorted(keys[1]):
        raise ValueError(
            "cons and other list the same subjects in different orders. Sort both."
        )
    return dict(zip(first, second.values(), strict=True))


@verbose
def threshold_group_connectivity(
    cons: Subjects,
    other: Subjects | None = None,
    *,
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
    if isinstance(windows, str) and windows == "decoding":
        raise ValueError("windows='decoding' needs trials. Use compute_group_network.")
    sides = [name_subjects(cons)]
    warn_repeated_subjects(sides[0])
    if other is not None:
        sides.append(name_subjects(other))
        if paired:
            by_name = isinstance(cons, Mapping) and isinstance(other, Mapping)
            sides[1] = _paired_up(sides[0], sides[1], by_name)
    elif link_rule.supervised:
        raise ValueError("The supervised rule compares two things. Pass other.")

    channels, times, held = {}, {}, []
    counts: list[list[int | None]] = [[] for _ in sides]
    first = None
    for label, side in enumerate(sides):
        for name, source in side.items():
            with about_subject(name):
                con = _read(source)
                edges, links = banded_links(con, bands)
                first = first or (con, edges)
                if (edges, con.method) != (first[1], first[0].method):
                    raise ValueError(
                        f"It has {con.method} in {edges}, unlike the first subject's "
                        f"{first[0].method} in {first[1]}. Compute all alike."
                    )
            key = f"{name} of other" if label else name
            channels[key] = live_nodes(links, node_names(con))
            held.append((node_names(con), links.any(axis=(0, 1))))
            times[key] = np.asarray(con.times, dtype=float)
            counts[label].append(trial_count(con))
    assert first is not None
    if link_rule.supervised:
        warn_unmatched(counts, paired=paired)

    def records() -> Iterator[LinkCourses]:
        for label, side in enumerate(sides):
            for name, source in side.items():
                con = _read(source)
                links = banded_links(con, bands)[1]
                yield LinkCourses(
                    name, label, node_names(con), np.asarray(con.times), links
                )

    names, shared = common_channels(channels, minimum=2), common_times(times)
    spans = np.array([own[[0, -1]] for own in times.values()])
    if other is not None and np.ptp(spans, axis=0).max() > 2 * (shared[1] - shared[0]):
        one, two = np.split(spans, [len(sides[0])])
        if not (paired and np.allclose(one, two)):
            warn(
                "The connectivity covers different times, so edge effects alone can "
                "make links. Compute it from epochs of one span."
            )
    layout = Layout(
        labels=["cons", "other"][: len(sides)],
        n_records=len(channels),
        known=shared_links(held, names),
        bands=first[1],
        ch_names=names,
        times=shared[time_window(shared, tmin, tmax)],
        positions=node_positions(first[0], names, info),
    )
    params = {"method": str(first[0].method), "n_trials": counts}
    network = pool_network(records(), layout, windows, link_rule, params)
    logger.info(network.summary())
    return network
