"""Each subject's trial counts, bad channels and noise, and the group's outliers."""

import numpy as np
import pandas as pd
from scipy import stats

from ..._inputs import channel_indices
from ...effects import Effects
from ..running import SubjectRecord
from ._aligned import AlignedAverages

FEWEST_TO_JUDGE = 6  # subjects
# An outlier is far out for the group's spread (Iglewicz & Hoaglin, 1993), and also by
# a factor that matters, as the spread of a small or uniform group can be tiny.
_FAR = 3.5  # robust standard deviations
_FACTOR = 2.0


def _robust_z(values: np.ndarray) -> np.ndarray:
    """Return distances from the median in robust SDs; 0 where there is no spread."""
    spread = stats.median_abs_deviation(values, scale="normal")
    if not spread > 0:
        return np.zeros(len(values))
    return (values - np.median(values)) / spread


def _out_of_scale(what: str, sizes: np.ndarray, *, or_small: bool) -> list[str]:
    """Return a reason for each size far from the median, and "" for the others."""
    reasons = [""] * len(sizes)
    known = np.flatnonzero(np.isfinite(sizes))
    if len(known) < FEWEST_TO_JUDGE or not np.median(sizes[known]) > 0:
        return reasons
    ratios = sizes[known] / np.median(sizes[known])
    z_scores = _robust_z(np.log(np.maximum(ratios, 1e-12)))
    for subject, ratio, z in zip(known, ratios, z_scores, strict=True):
        if z > _FAR and ratio > _FACTOR:
            reasons[subject] = f"{what} {ratio:.1f} times the median"
        elif or_small and z < -_FAR and ratio < 1 / _FACTOR:
            reasons[subject] = f"{what} {ratio:.0%} of the median"
    return reasons


def _unlike_in_shape(responses: np.ndarray) -> list[str]:
    """Return a reason for each (channel, time) response unlike the others' mean."""
    vectors = responses.reshape(len(responses), -1)
    vectors = vectors - vectors.mean(axis=1, keepdims=True)
    # At unit length, so that no one's artefact is the others' mean.
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    others = vectors.sum(axis=0) - vectors
    others /= np.maximum(np.linalg.norm(others, axis=1, keepdims=True), 1e-300)
    correlations = np.clip((vectors * others).sum(axis=1), -0.999, 0.999)
    typical = np.median(correlations)
    return [
        f"response unlike the others' (r = {r:.2f}; median {typical:.2f})"
        if z < -_FAR and r < typical / _FACTOR
        else ""
        for r, z in zip(correlations, _robust_z(np.arctanh(correlations)), strict=True)
    ]


def _extreme_scores(effects: Effects, is_marked: np.ndarray) -> list[str]:
    """Return a reason for each outlying score of the clearest effect."""
    scores = effects.held_out_scores[:, :, 0] @ list(effects.weights.values())
    scores = scores * effects.table.polarity[0]  # so that more is stronger
    # A ratio to the median means nothing for a score, and a small group's robust SD is
    # often too low. So an outlier must also pass Grubbs's (1969) test, at 5% for the
    # whole group. Subjects who are marked already are left out, as they would mask it.
    peers = scores[~is_marked]
    n = len(peers)
    t = stats.t.isf(0.025 / n, n - 2)
    limit = (n - 1) / np.sqrt(n) * t / np.sqrt(n - 2 + t**2)
    passes = np.abs(scores - peers.mean()) > limit * peers.std(ddof=1)
    return [
        f"clearest effect {'stronger' if z > 0 else 'weaker'} than the median by "
        f"{abs(z):.1f} robust SDs"
        if abs(z) > _FAR and is_extreme
        else ""
        for z, is_extreme in zip(_robust_z(scores), passes, strict=True)
    ]


def find_outliers(
    data: np.ndarray, noise: np.ndarray, effects: Effects | None
) -> list[str]:
    """Say why each subject of (subject, condition, channel, time) data stands out."""
    if len(data) < FEWEST_TO_JUDGE:
        return [""] * len(data)
    responses = data.mean(axis=1)
    differences = _rms(data.std(axis=1))  # of two conditions, half their difference
    checks = [
        _out_of_scale("noise", noise, or_small=False),
        _out_of_scale("response", _rms(responses), or_small=True),
        _out_of_scale("difference wave", differences, or_small=True),
        _unlike_in_shape(responses),
    ]
    is_marked = (np.array(checks) != "").any(axis=0)
    # In a design, groups and covariates are expected to set scores apart.
    has_one_contrast = effects is not None and effects.weights and len(effects.table)
    if effects is not None and has_one_contrast and (~is_marked).sum() > 3:
        checks.append(_extreme_scores(effects, is_marked))
    return ["; ".join(filter(None, found)) for found in zip(*checks, strict=True)]


def _rms(values: np.ndarray) -> np.ndarray:
    """Return the root mean square over channels and times."""
    return np.sqrt(np.mean(np.square(values, dtype=float), axis=(-2, -1)))


def _subject_rows(record: SubjectRecord, ch_type: str) -> pd.DataFrame:
    good = channel_indices(record.info, record.good_channels(ch_type))
    before = record.averages[:, good][..., record.times < 0]
    rows = pd.DataFrame({"condition": record.conditions})
    rows[["n_found", "n_dropped", "n_kept", "n_effective"]] = np.nan
    rows[["n_rejected_earlier", "error"]] = np.nan
    if record.trials is not None:
        rows["n_found"] = record.trials.n_found
        rows["n_kept"] = record.trials.n_kept
        rows["n_dropped"] = rows.n_found - rows.n_kept
        rows["n_effective"] = record.nave
        rows["n_rejected_earlier"] = record.trials.n_rejected_earlier
        rows["error"] = _rms(record.trials.errors[:, good])
    elif min(record.nave) > 1:  # files without a count have 1
        rows["n_kept"] = record.nave
    rows["baseline_noise"] = np.nan
    if before.shape[-1] > 2:
        rows["baseline_noise"] = _rms(before - before.mean(axis=-1, keepdims=True))
    return rows.assign(bad_channels=", ".join(record.info["bads"]))


def quality_table(aligned: AlignedAverages, effects: Effects | None) -> pd.DataFrame:
    """Return a row for each subject and condition; see :class:`Study`."""
    ch_type = aligned.ch_type
    tables = [
        _subject_rows(record, ch_type).assign(subject=name)
        for name, record in aligned.records.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "subject", table.pop("subject"))
    counts = [column for column in table if column.startswith("n_")]
    for column in counts:  # whole numbers, unless some are unknown
        table[column] = table[column].astype(float if table[column].hasnans else int)

    # One kind of noise for everyone: that of the trials, if all have them.
    kind = "error" if table.error.notna().all() else "baseline_noise"
    noise = table[kind].to_numpy().reshape(len(tables), -1).mean(axis=1)
    reasons = np.repeat(
        find_outliers(aligned.cohort.data, noise, effects), len(tables[0])
    )
    return table.assign(outlier=reasons != "", reasons=reasons)
