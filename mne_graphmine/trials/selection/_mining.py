"""Select representative trials through a proximity graph."""

from dataclasses import asdict

import mne
import numpy as np
import pandas as pd
from mne import verbose
from scipy import sparse

from ..._inputs import Picks, load_trials, loaded, split_conditions, warn_flat_channels
from ..._runtime import logger, warn
from ..._runtime.progress import progress
from ...graph import classical_mds, distance_progress
from ...stats import signal_to_noise
from ._rules import (
    MIN_TRIALS,
    Choice,
    Rule,
    degrees,
    make_rule,
    pooled_snr,
    selection_efficiency,
    usable,
)
from ._selection import TrialSelection, trial_ids

_LONG_WORK = 1e10  # operations, which take about a second


def _distances(name: str, rule: Rule, data: np.ndarray) -> np.ndarray:
    """Compare a condition's trials, with a progress bar if that takes long."""
    n_trials, n_channels, n_times = data.shape
    # Each pair of a trial's samples is measured, and multiplied with the other trials'.
    work = n_trials * n_times**2 * (n_channels + n_trials / 2)
    if work < _LONG_WORK:
        return rule.distances(data)
    with distance_progress(progress(f"Comparing the trials of '{name}'")):
        return rule.distances(data)


def _warn_if_meaningless(
    name: str, rule: Rule, choice: Choice, distances: np.ndarray, n_flat: int
) -> None:
    n_trials = len(distances)
    if n_flat:
        warn(f"Condition '{name}' has {n_flat} flat trial(s), which are dropped.")
    if n_trials < MIN_TRIALS:
        warn(
            f"Condition '{name}' has {n_trials} trial(s) and is kept whole: the "
            f"selection needs at least {MIN_TRIALS}."
        )
    elif rule.method == "hubs" and not choice.min_degree:
        warn(
            f"No trial of condition '{name}' reaches degree {rule.min_degree}, so it "
            "is kept whole. Lower min_degree."
        )
    copies_an_earlier_trial = np.triu(distances == 0, 1).any(axis=0)
    n_copies = int(copies_an_earlier_trial.sum())
    if n_copies:
        warn(
            f"Condition '{name}' has {n_copies} duplicated trial(s), which inflate "
            "degrees and SNR. Check the events."
        )


@verbose
def mine_trials(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    method: str = "hubs",
    min_degree: int | str = "auto",
    tmin: float | None = None,
    tmax: float | None = None,
    graph: str = "gabriel",
    metric: str | None = None,
    snr_of: str = "average",
    verbose: bool | str | int | None = None,
) -> TrialSelection:
    """Decide which trials to keep, within each event type.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks : str | list | slice | None
        The channels to compare, together. None takes the good EEG and MEG channels.
    method : "hubs" | "core"
        ``"hubs"`` is the published rule: trials of high degree in the graph of their
        2-D embedding. ``"core"`` drops trials far from their neighbours, and only
        if that clearly lowers the noise of the average.
    min_degree : int | "auto"
        The degree of a hub. ``"auto"`` takes that of 1 to 4 with the highest SNR;
        4 is the paper's headline setting.
    tmin, tmax : float | None
        The window to compare, in seconds. None is the edge of the epoch.
    graph : "gabriel" | "rng" | "mst"
        The Gabriel graph, relative neighbourhood graph or minimum spanning tree.
    metric : "correlation" | "euclidean" | None
        One minus the distance correlation, or the Euclidean distance. None is the
        former for hubs and the latter for the core.
    snr_of : "average" | "trial"
        The SNR that ``min_degree="auto"`` maximises. That of the average charges
        for the trials dropped.
    %(verbose)s

    Returns
    -------
    TrialSelection
        The decision, to inspect, plot, save or apply.

    See Also
    --------
    select_trials
    validate_selection : Hubs are often no better than a random subset; test them.

    References
    ----------
    Dimitriadis, Brindley, Evans, Linden & Singh (2018), Frontiers in
    Neuroinformatics 12:59.
    """
    rule = make_rule(method, min_degree, graph, metric, snr_of)
    trials = load_trials(epochs, picks, tmin, tmax, min_times=3)
    warn_flat_channels(trials, "it tells nothing about the trials")
    data = trials.scaled()

    # Flat trials keep these first values; each condition fills in its other trials.
    n_trials = len(data)
    mask = np.zeros(n_trials, dtype=bool)
    flat = np.ones(n_trials, dtype=bool)
    degree = np.zeros(n_trials, dtype=int)
    embedding = np.zeros((n_trials, 2))
    condition = np.empty(n_trials, dtype=object)
    distances = {}
    edges = []
    rows = []
    for name, members in split_conditions(trials.epochs).items():
        varying = members[usable(data[members])]
        varying_data = data[varying]
        distances[name] = _distances(name, rule, varying_data)
        points = classical_mds(distances[name])
        choice = rule.choose(varying_data, distances[name], points)
        n_flat = len(members) - len(varying)
        _warn_if_meaningless(name, rule, choice, distances[name], n_flat)

        condition[members] = name
        flat[varying] = False
        mask[varying] = choice.keep
        degree[varying] = degrees(choice.edges)
        embedding[varying] = points
        # (edge, 2): numbered within the condition, then among all trials
        pairs = np.column_stack(sparse.triu(choice.edges).nonzero())
        edges.append(varying[pairs])
        rows.append(
            {
                "condition": name,
                "n_trials": len(members),
                "n_kept": int(choice.keep.sum()),
                "min_degree": choice.min_degree,
                "snr_all": pooled_snr(data[members]),
                "snr_kept": pooled_snr(varying_data[choice.keep]),
                "efficiency": selection_efficiency(points, choice.keep),
            }
        )

    clearest_channel = int(signal_to_noise(data).argmax())
    selection = TrialSelection(
        mask=mask,
        degree=degree,
        embedding=embedding,
        flat=flat,
        condition=condition.astype(str),
        edges=np.vstack(edges),
        distances=distances,
        conditions=pd.DataFrame(rows),
        trial_ids=trial_ids(trials.epochs),
        ch_names=trials.ch_names,
        channel=trials.ch_names[clearest_channel],
        ch_type=trials.ch_types[clearest_channel],
        times=trials.times,
        traces=trials.data[:, clearest_channel].copy(),
        params=asdict(rule) | {"tmin": tmin, "tmax": tmax},
    )
    logger.info(f"Trial selection: {selection.summary()}")
    return selection


@verbose
def select_trials(
    epochs: mne.BaseEpochs,
    picks: Picks = None,
    *,
    method: str = "hubs",
    min_degree: int | str = "auto",
    tmin: float | None = None,
    tmax: float | None = None,
    graph: str = "gabriel",
    metric: str | None = None,
    snr_of: str = "average",
    verbose: bool | str | int | None = None,
) -> mne.BaseEpochs:
    """Keep the trials that :func:`mine_trials` selects.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    picks, method, min_degree, tmin, tmax, graph, metric, snr_of
        As in :func:`mine_trials`.
    %(verbose)s

    Returns
    -------
    mne.Epochs
        A copy with all channels and times, and the reasons in its ``drop_log``.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> simulation = gm.simulation.simulate_oddball(0, 50, artifact_fraction=0.2, rng=0)
    >>> epochs = simulation.epochs
    >>> kept = gm.select_trials(epochs, method="core")
    >>> print(len(kept), "trials, with", kept.metadata.artifact.sum(), "artefacts")
    40 trials, with 0 artefacts
    """
    epochs = loaded(epochs)
    selection = mine_trials(
        epochs,
        picks,
        method=method,
        min_degree=min_degree,
        tmin=tmin,
        tmax=tmax,
        graph=graph,
        metric=metric,
        snr_of=snr_of,
    )
    return selection.apply(epochs)
