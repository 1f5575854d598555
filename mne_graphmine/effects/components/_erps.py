"""Measure components that are named in advance, one subject at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne import verbose

from ..._inputs import pick_names
from ..._runtime import (
    InputError,
    Seed,
    about_subject,
    as_seed,
    check_number,
    logger,
    name_list,
    warn,
)
from ..._runtime.progress import progress
from ...cohort import (
    REGION,
    Baseline,
    Design,
    Subjects,
    apply_design,
    common_times,
    design_to_keep,
    linearly_at_times,
    name_subjects,
    names_in,
    subject_recording,
    warn_of_baselines,
    warn_repeated_subjects,
)
from ...signals import Selection, Signal, as_signal
from ...trials import unequal_counts_note
from ._components import (
    Component,
    ComponentRequest,
    Components,
    describe_components,
    read_components,
)
from ._erp_measures import MISSING, ERPMeasures, count_flags
from ._in_bands import measure_in_bands
from ._subject_erps import Measured, measure_recording, name_components
from ._values import FEWEST_TO_TEST


def _check_conditions(conditions: str | Sequence[str]) -> list[str]:
    if isinstance(conditions, str):
        return [conditions]
    is_listed = not isinstance(conditions, Mapping) and np.ndim(conditions) == 1
    if not is_listed or not all(isinstance(name, str) for name in conditions):
        raise TypeError(
            "conditions must be a name, a list of names or a Design, got "
            f"{conditions!r}."
        )
    names = [str(name) for name in conditions]
    if not names or len(set(names)) < len(names):
        raise InputError(f"conditions must name each condition once, got {names!r}.")
    return names


def _common_waveforms(
    measured: dict[str, list[Measured]],
) -> tuple[np.ndarray, np.ndarray]:
    """Return the times that all cover, and each subject's waveforms at them."""
    shortest_times = {
        subject: min((item.times for item in items), key=np.ptp)
        for subject, items in measured.items()
    }
    times = common_times(shortest_times)
    waveforms = [
        [linearly_at_times(item.waveform[None], item.times, times) for item in items]
        for items in measured.values()
    ]
    return times, np.array(waveforms)


def _table(measured: dict[str, list[Measured]]) -> pd.DataFrame:
    """Return a row for each response, with a ``region`` if any component has them."""
    table = pd.DataFrame(
        {"subject": subject, "condition": item.condition}
        | {"component": item.component.name, REGION: item.component.region or ""}
        | asdict(item.row)
        for subject, items in measured.items()
        for item in items
    )
    return table if table[REGION].any() else table.drop(columns=REGION)


def missing_note(table: pd.DataFrame) -> str:
    """Say which of a table's measures are missing, if any."""
    missing = "; ".join(count_flags(table, MISSING))
    return missing and f"Some values are missing: {missing}. See the table's flag."


def _warn_of_gaps(table: pd.DataFrame) -> None:
    """Warn of missing values and unequal counts, which would mislead a test."""
    if missing := missing_note(table):
        warn(missing)
    lacks_channel = table.flag.str.contains("bad channel")
    if lacks_channel.any():
        warn(
            f"Subject {name_list(table.subject[lacks_channel].unique())} is measured "
            "without the bad channels of a component. Use interpolate_bads to measure "
            "all subjects alike."
        )
    counts_note = unequal_counts_note(table)
    if counts_note:
        warn(f"{counts_note}.")


def _baseline(recording: mne.BaseEpochs | list[mne.Evoked]) -> Baseline:
    """Look for the baseline in the good channels of the commonest type."""
    inst = recording[0] if isinstance(recording, list) else recording
    types = inst.get_channel_types()
    names = pick_names(inst.info, max(types, key=types.count), minimum=0)
    return Baseline.of(inst, names or inst.ch_names)


def _measure_evoked(
    named: dict[str, Any],
    conditions: list[str],
    requests: list[ComponentRequest],
    fraction: float,
    compares_subjects: bool,
) -> tuple[dict[str, list[Measured]], list[Component], list[str]]:
    """Return each subject's measures, the components, and who came as averages."""
    if with_band := [request.name for request in requests if request.band]:
        raise InputError(
            f"Component {name_list(with_band)} has a band. Pass signal='power', 'itc' "
            "or 'wpli', or leave the band out."
        )
    warn_repeated_subjects(named)
    components: list[Component] = []
    measured, baselines, from_averages = {}, {}, []
    for subject in progress("Subjects")(list(named)):
        with about_subject(subject):
            recording = subject_recording(named[subject], conditions)
            if isinstance(recording, list):
                from_averages.append(subject)
            components = components or name_components(requests, recording)
            measured[subject] = measure_recording(
                recording, conditions, components, fraction
            )
            if compares_subjects:
                baselines[subject] = _baseline(recording)
            del recording  # before the next one is read
    if compares_subjects:
        warn_of_baselines(baselines)
    return measured, components, from_averages


@verbose
def measure_erps(
    subjects: Subjects,
    conditions: str | Sequence[str] | Design,
    components: Components,
    *,
    signal: Signal = "evoked",
    fraction: float = 0.5,
    rng: Seed = 0,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> ERPMeasures:
    """Measure the amplitude and latency of components that you name in advance.

    The data are measured as they are: filter, re-reference and correct the baseline
    first. Choose channels and windows before you see the difference between the
    conditions, or tests on the table are circular; :func:`find_effects` needs neither.

    Parameters
    ----------
    subjects : list | dict
        Each subject's file, Epochs, or list or dict of Evoked. With files, one
        subject's trials are in memory at a time.
    conditions : str | list of str | Design
        Event names, comments of averages, or tags, which pool the trials or averages
        that have them. A :class:`Design` names them by its cells, and
        :meth:`ERPMeasures.anova` then tests its terms.
    components : dict
        Each component's ``(channels, tmin, tmax, polarity)``, such as
        ``{"N170": (["PO7", "PO8"], 0.11, 0.15, "neg")}``; or a dict with ``channels``
        (or ``picks``), ``tmin`` and ``tmax`` (or ``window``), and ``polarity``. Several
        channels, of one type, are averaged before anything is measured; bad ones are
        left out. Times are in seconds. The polarity is ``"pos"`` or 1, ``"neg"`` or
        -1, or ``"abs"`` for either. Channels may be a dict of named sets, such as
        ``{"left": "PO7", "right": "PO8"}``, which become the levels of the within
        factor ``region``.
    signal : str | signals.Power | signals.PhaseLocking | signals.Connectivity
        As in :func:`find_effects`. In any but ``"evoked"``, each component also has a
        ``band`` (last in its tuple): a name, or its edges in Hz. Its value is the mean
        over that band and its channels, or over the links among them; it has no SME.
    fraction : float
        The share of the area that lies before the fractional-area latency.
    rng : int | numpy.random.Generator | None
        Seeds the draw of equally many trials, for phase locking and coupling.
    n_jobs : int | None
        The number of threads for the wavelets; -1 uses all cores.
    %(verbose)s

    Returns
    -------
    ERPMeasures
        Its table has a row for each subject, condition and component.

    See Also
    --------
    measure_peak : One average's peak, with intervals.

    References
    ----------
    Luck, Stewart, Simmons & Rhemtulla (2021), Psychophysiology 58:e13793.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(8, n_standard=40, noise=5e-6, rng=0)
    >>> components = {"P3": ("Pz", 0.3, 0.4, "pos")}
    >>> measures = gm.measure_erps(subjects, ["target", "standard"], components)
    >>> test = measures.compare().iloc[0]
    >>> print(f"{test.difference * 1e6:.1f} µV, t({test.df}) = {test.t:.1f}")
    7.2 µV, t(7) = 10.4
    """
    described = as_signal(signal)
    named = name_subjects(subjects, minimum=1, words=names_in(conditions))
    requests = read_components(components)
    design = applied = None
    if isinstance(conditions, Design):
        applied = apply_design(conditions, list(named), FEWEST_TO_TEST)
        if REGION in [*applied.levels, *applied.covariates] and any(
            request.region for request in requests
        ):
            raise InputError(
                f"Sets of channels make the factor '{REGION}', which the design has "
                "already. Rename the design's."
            )
        design, conditions = design_to_keep(conditions, applied), applied.cells
        named = {name: named[name] for name in applied.subjects}
    conditions = _check_conditions(conditions)
    check_number("fraction", fraction, 0, 1, strict=True)

    params: dict[str, Any] = {"fraction": fraction}
    from_averages: list[str] = []
    compares_subjects = applied is not None and not applied.table.empty
    if described is None:
        measured, components_named, from_averages = _measure_evoked(
            named, conditions, requests, fraction, compares_subjects
        )
    else:
        selection = Selection(
            conditions=conditions,
            compares_subjects=compares_subjects,
            every_sample=True,
            is_searched=False,
            seed=as_seed(rng),
            n_jobs=n_jobs,
        )
        measured, components_named, data = measure_in_bands(
            named, requests, described, selection, fraction
        )
        params |= {
            "signal": data.settings,
            "quantity": data.layout.quantity,
            "unit": data.layout.unit,
            "is_magnitude": data.layout.is_magnitude,
            "seed": selection.seed,
        }

    table = _table(measured)
    _warn_of_gaps(table)
    times, waveforms = _common_waveforms(measured)
    measures = ERPMeasures(
        table=table if applied is None else applied.labelled(table),
        design=design,
        subjects=list(named),
        conditions=conditions,
        components=describe_components(components_named),
        from_averages=from_averages,
        times=times,
        waveforms=waveforms.reshape(len(named), len(conditions), len(requests), -1),
        params=params,
    )
    logger.info(f"ERP measures: {measures.summary()}")
    return measures
