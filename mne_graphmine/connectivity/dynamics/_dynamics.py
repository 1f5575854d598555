"""The moments at which a network departs from its baseline or another condition."""

import dataclasses
from typing import Any

import mne
import numpy as np
from mne import verbose

from ... import graph
from ..._inputs import Interval, Picks, drawing_coordinates
from ..._runtime import InputError, Seed, as_seed, check_number, logger
from ..phase import node_positions
from ._events import ChangeProfile, find_events, find_modules
from ._from_epochs import SurrogateTest, band_edges, compare_epochs
from ._result import NetworkDynamics
from ._screen import screen_connectivity

_MIN_RATIO = 2.5
_ALPHA = 0.05
_N_SURROGATES = 999
_HALF_WIDTH = 0.025


def _check_kinds(con: Any, other: Any) -> None:
    has_trials = isinstance(con, mne.BaseEpochs)
    if not has_trials and not hasattr(con, "n_nodes"):
        raise TypeError(
            "con must be Epochs or a container of mne-connectivity, got "
            f"{type(con).__name__}."
        )
    if other is not None and isinstance(other, mne.BaseEpochs) != has_trials:
        raise TypeError(
            f"con is {type(con).__name__} and other is {type(other).__name__}. Pass "
            "Epochs for both, or connectivity for both."
        )


def _describe_events(
    changes: ChangeProfile, positions: np.ndarray | None, params: dict[str, Any]
) -> NetworkDynamics:
    events = find_events(changes, params["max_events"])
    snapshots = graph.link_matrices(changes.links[events])
    pagerank = np.zeros((0, len(changes.ch_names)))
    if len(events):
        pagerank = graph.pagerank(snapshots)
    return NetworkDynamics(
        profile=changes.profile,
        times=changes.times,
        threshold=changes.threshold,
        p_values=changes.p_values,
        event_times=changes.times[events],
        snapshots=snapshots,
        references=graph.link_matrices(changes.reference[events]),
        pagerank=pagerank,
        modules=find_modules(changes, events),
        ch_names=changes.ch_names,
        positions=positions,
        params=params,
    )


@verbose
def mine_network_dynamics(
    con: Any,
    *,
    band: str | tuple[float, float] | None = None,
    baseline: Interval = (None, 0),
    other: Any = None,
    distance: str | None = None,
    alpha: float = _ALPHA,
    n_surrogates: int = _N_SURROGATES,
    half_width: float = _HALF_WIDTH,
    picks: Picks = None,
    min_ratio: float = _MIN_RATIO,
    max_events: int = 6,
    trim: float = 0.7,
    info: mne.Info | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> NetworkDynamics:
    """Find when a network reorganises, and describe it at those moments.

    Pass Epochs, as in ``mine_network_dynamics(epochs, band="alpha")``: their dynamic
    PLV is tested against surrogates of the trials. A connectivity object has no trials
    left, so it can only be screened, which misses all but very large changes.

    Parameters
    ----------
    con : mne.Epochs | TemporalConnectivity | SpectroTemporalConnectivity
        At least five trials, all pooled; or any time-resolved, symmetric,
        non-negative connectivity. Negative PPC or debiased wPLI counts as 0.
    band : str | tuple of float | None
        Edges in Hz, or delta (2-5), theta (5-8), alpha (8-14), beta (14-30) or gamma
        (30-45). Epochs need one. For connectivity, None averages all its frequencies.
    baseline : tuple of (float | None)
        The interval in seconds whose mean network is the reference. Of Epochs, the
        ends that the filter distorts are left out: about 0.27 s for delta and theta,
        0.14 s for alpha and 0.07 s for beta. Some of the baseline must remain.
    other : mne.Epochs | TemporalConnectivity | SpectroTemporalConnectivity | None
        Another condition of the same recording, of the same kind as ``con``, to compare
        with at each time instead of the baseline. Epochs may differ in number, but
        connectivity must come from equally many trials.
    distance : "link" | "eigenvector" | None
        The largest change of any link's PLV, which is the more sensitive; or the
        distance between leading eigenvectors, as published. None is ``"link"`` for
        Epochs. Connectivity always takes ``"eigenvector"``.
    alpha : float
        For Epochs: the chance of any event where nothing changes. It covers all times
        and links, but one band. 1 takes the highest peaks, as published.
    n_surrogates : int
        For Epochs. A surrogate shifts each trial in time, or with ``other`` deals the
        trials out to the two conditions anew.
    half_width : float
        For Epochs: as in :func:`compute_dynamic_plv`, in seconds.
    picks : str | list | slice | None
        For Epochs: channels of one type. None takes the good EEG or MEG channels, or
        the labels of :func:`make_label_epochs`.
    min_ratio : float
        For connectivity: a peak of the profile is an event if it is this many times
        the noise level. That is a screen, not a test. 0 takes the highest peaks.
    max_events : int
        The most events to keep.
    trim : float
        Links under this value are not drawn or counted.
    info : mne.Info | None
        Sensor positions for figures, if ``con`` has none.
    rng : int | numpy.random.Generator | None
        The seed of the surrogates.
    n_jobs : int | None
        The number of threads for the surrogates; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    NetworkDynamics
        It may have no events. Epochs give a snapshot about every 25 ms.

    Notes
    -----
    An event says that PLV between sensors changed, not why. An evoked response, or a
    rhythm that only grows or fades, changes it too; ``epochs.subtract_evoked()``
    removes the first. The filter spreads a change as far as it distorts the ends.

    References
    ----------
    Laskaris, Adamos & Bezerianos, A tutorial on graph theory for brain signal
    processing, sections 3.3 and 3.5.
    Nichols & Holmes (2002), Human Brain Mapping 15:1.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> coupling = gm.simulation.Coupling(strength=3)
    >>> simulated = gm.simulation.simulate_oddball(
    ...     0, 60, channels=19, coupling=coupling, rng=0
    ... )
    >>> dynamics = gm.mine_network_dynamics(simulated.epochs, band="alpha", rng=0)
    >>> dynamics.to_data_frame().time.round(2).tolist()
    [0.38]
    """
    _check_kinds(con, other)
    check_number("min_ratio", min_ratio, 0)
    check_number("max_events", max_events, 1, whole=True)
    check_number("trim", trim, 0, strict=True)
    params: dict[str, Any] = {
        "against": "the baseline" if other is None else "the other condition",
        "baseline": baseline if other is None else None,
        "band": band,
        "max_events": max_events,
        "trim": trim,
    }

    if isinstance(con, mne.BaseEpochs):
        if min_ratio != _MIN_RATIO:
            raise InputError(
                "min_ratio screens a connectivity object, but Epochs are tested. Set "
                "alpha instead; alpha=1 takes the highest peaks."
            )
        test = SurrogateTest(
            edges=band_edges(band, con.info["sfreq"]),
            distance="link" if distance is None else distance,
            half_width=half_width,
            alpha=alpha,
            n_surrogates=n_surrogates,
            rng=as_seed(rng),
        )
        changes = compare_epochs(con, other, baseline, picks, test, n_jobs)
        sensors = con.info if info is None else info
        positions = drawing_coordinates(sensors, changes.ch_names)
        params |= {"method": "plv", **dataclasses.asdict(test)}
    else:
        is_set = {
            "distance": distance not in (None, "eigenvector"),
            "alpha": alpha != _ALPHA,
            "n_surrogates": n_surrogates != _N_SURROGATES,
            "half_width": half_width != _HALF_WIDTH,
            "picks": picks is not None,
        }
        for name, was_changed in is_set.items():
            if was_changed:
                raise InputError(
                    f"This {name} needs single trials, which a connectivity object no "
                    f"longer has. Pass the Epochs and a band, or leave {name} out."
                )
        changes = screen_connectivity(con, other, baseline, band, min_ratio)
        positions = node_positions(con, changes.ch_names, info)
        params |= {"method": str(con.method), "min_ratio": min_ratio}

    dynamics = _describe_events(changes, positions, params)
    logger.info(dynamics.summary())
    return dynamics
