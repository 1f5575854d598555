"""Compare the dynamic PLV of Epochs, and test it against surrogates of the trials."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
from scipy import fft

from ..._inputs import (
    Interval,
    Picks,
    Trials,
    baseline_window,
    check_band,
    describe_timing,
    load_trials,
    pick_one_type,
    same_times,
    warn_copied_trials,
    warn_flat_channels,
)
from ..._runtime import InputError, check_memory, check_number, check_option, count_jobs
from ..._runtime.progress import progress
from ...cohort import common_channels
from ..phase import NAMED_BANDS, node_picks, warn_if_rectified
from ._distances import DISTANCES
from ._dynamic_plv import analytic_filter
from ._events import FEWEST_TIMES, ChangeProfile
from ._surrogates import (
    SURROGATES_AT_ONCE,
    HighestPeaks,
    RelabelledTrials,
    ShiftedTrials,
    surrogate_profiles,
    trial_terms,
)

_STEP = 0.025  # seconds between snapshots
_FEWEST_TRIALS = 5  # 5 against 5 can be dealt in 126 ways; fewer hardly reach p = 0.05
# An end of the epoch distorts PLV until the filter's envelope has fallen to this share.
_FADED = 0.25


@dataclass(frozen=True, kw_only=True)
class SurrogateTest:
    """The checked settings of the test; see ``mine_network_dynamics``."""

    edges: tuple[float, float]
    distance: str
    half_width: float
    alpha: float
    n_surrogates: int
    rng: int

    def __post_init__(self) -> None:
        check_option("distance", self.distance, DISTANCES)
        check_number("alpha", self.alpha, 0, strict=True)
        check_number("alpha", self.alpha, 0, 1)
        check_number("n_surrogates", self.n_surrogates, 1, whole=True)
        if 1 / (self.n_surrogates + 1) > self.alpha:
            raise InputError(
                f"{self.n_surrogates} surrogates cannot give a p-value of "
                f"{self.alpha:g}. Use n_surrogates={math.ceil(1 / self.alpha) - 1} or "
                "more."
            )


def band_edges(band: Any, sfreq: float) -> tuple[float, float]:
    """Return the edges in Hz of a band that is named or given."""
    if band is None:
        raise InputError(
            "Epochs need a band to filter in, such as band='alpha' or band=(8, 13)."
        )
    if isinstance(band, str):
        check_option("band", band, NAMED_BANDS)
        return check_band(band, NAMED_BANDS[band], sfreq)
    return check_band("band", band, sfreq)


def _load_conditions(
    conditions: dict[str, mne.BaseEpochs], picks: Picks
) -> tuple[Trials, int]:
    """Return all trials on the channels that all can use, and how many are con's."""
    loaded = {}
    usable = {}
    for argument, epochs in conditions.items():
        names = pick_one_type(epochs.info, node_picks(epochs.info, picks), minimum=3)
        loaded[argument] = load_trials(epochs, names, min_trials=_FEWEST_TRIALS)
        flat = warn_flat_channels(loaded[argument], "it has no phase and is left out")
        usable[argument] = [names[index] for index in np.flatnonzero(~flat)]
    names = common_channels(usable, minimum=3)

    data = [
        trials.data[:, [trials.ch_names.index(name) for name in names]]
        for trials in loaded.values()
    ]
    first = loaded["con"]
    pooled = dataclasses.replace(
        first,
        data=np.concatenate(data),
        ch_names=names,
        ch_types=first.ch_types[: len(names)],  # all of one type
    )
    warn_copied_trials(pooled, "but the test takes all trials as independent")
    warn_if_rectified(pooled)
    return pooled, len(first.data)


def _undistorted_samples(
    times: np.ndarray, taps: np.ndarray, reach: int, step: int, baseline: Interval
) -> tuple[np.ndarray, slice]:
    """Return the samples clear of the epoch's ends, and which of them are baseline.

    Near an end the filter is cut off and lets other frequencies in. That changes the
    network in every trial at the same time, just as an event would.
    """
    envelope = np.abs(taps[len(taps) // 2 :])
    margin = np.count_nonzero(envelope >= _FADED * envelope[0]) + reach
    samples = np.arange(margin, len(times) - margin, step)
    lost = (
        f"In this band the filter distorts {margin * (times[1] - times[0]):.2f} s at "
        "each end of the epoch"
    )
    remedy = "Cut longer epochs, choose a wider band, or compare with other=."
    if len(samples) < FEWEST_TIMES:
        raise InputError(f"{lost}, which leaves too little to test. {remedy}")
    # Surrogates take an FFT over these times, which is slow if their count is a prime.
    n_times = fft.prev_fast_len(len(samples))
    samples = np.linspace(samples[0], samples[-1], n_times).round().astype(int)

    window = baseline_window(times, baseline)
    first, stop = np.searchsorted(samples, [window.start, window.stop])
    if not 0 < stop - first < len(samples):
        raise InputError(
            f"{lost}. That leaves {times[samples[0]]:.2f} to {times[samples[-1]]:.2f} "
            f"s, of which baseline={baseline!r} must cover some, but not all. {remedy}"
        )
    return samples, slice(first, stop)


def _check_size(trials: Trials, n_times: int, n_jobs: int | None) -> None:
    n_trials, n_channels, _ = trials.data.shape
    # Each trial's complex terms, and about four such arrays for a surrogate in work.
    n_arrays = n_trials + 4 * SURROGATES_AT_ONCE * count_jobs(n_jobs)
    check_memory(
        8.0 * n_arrays * n_times * math.comb(n_channels, 2),
        f"Testing the network of {n_channels} channels in {n_trials} trials",
        "Use fewer picks, or crop the epochs.",
    )


def compare_epochs(
    epochs: mne.BaseEpochs,
    other: mne.BaseEpochs | None,
    baseline: Interval,
    picks: Picks,
    test: SurrogateTest,
    n_jobs: int | None,
) -> ChangeProfile:
    """Compare with the baseline or ``other``, at the surrogates' threshold."""
    times = epochs.times
    sfreq = epochs.info["sfreq"]
    check_number("half_width, in seconds,", test.half_width, 0, np.ptp(times))
    taps = analytic_filter(test.edges, sfreq, len(times))
    reach = round(test.half_width * sfreq)
    step = max(round(_STEP * sfreq), 1)

    conditions = {"con": epochs}
    window: slice | None
    if other is None:
        samples, window = _undistorted_samples(times, taps, reach, step, baseline)
    else:
        if not same_times(times, other.times):
            raise InputError(
                f"con spans {describe_timing(epochs)}, and other "
                f"{describe_timing(other)}. Crop and resample both alike."
            )
        conditions["other"] = other
        # The ends distort both conditions alike, so all times can be compared.
        samples = np.arange(0, len(times), step)
        window = None
    trials, n_first = _load_conditions(conditions, picks)
    _check_size(trials, len(samples), n_jobs)

    terms = trial_terms(trials.data, taps, samples, reach)
    arranged: ShiftedTrials | RelabelledTrials
    if window is None:
        arranged = RelabelledTrials(terms, n_first)
        at_equal_counts = arranged.at_equal_counts()
    else:
        arranged = ShiftedTrials(terms, window)
        at_equal_counts = None

    # The recorded trials take the same path as the surrogates, as one arrangement.
    distance = DISTANCES[test.distance]
    links, reference = arranged.networks(arranged.recorded[None])
    links = links[:, 0].astype(float)
    reference = reference[:, 0].astype(float)
    profile = distance(links, reference)

    rng = np.random.default_rng(test.rng)
    surrogates = surrogate_profiles(
        arranged, distance, test.n_surrogates, rng, n_jobs, progress("Surrogates")
    )
    peaks = HighestPeaks(surrogates.max(axis=0))
    return ChangeProfile(
        ch_names=trials.ch_names,
        times=times[samples],
        links=links,
        reference=np.broadcast_to(reference, links.shape),
        baseline=window,
        profile=profile,
        threshold=peaks.threshold(test.alpha),
        min_dip=2 * float(surrogates.std()),
        p_values=np.where(arranged.is_tested, peaks.p_values(profile), np.nan),
        at_equal_counts=at_equal_counts,
    )
