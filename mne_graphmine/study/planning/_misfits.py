"""Find the subjects who would spoil the group: another cap, time or unit, or a copy."""

from collections import Counter
from typing import TypeAlias

import numpy as np
from scipy import optimize

from ..._runtime import display_unit, milliseconds, name_list, warn
from ._facts import SubjectFacts

Facts: TypeAlias = dict[str, SubjectFacts]  # by subject

FEWEST_TO_INTERPOLATE = 8  # good channels with a position
_OTHER_UNIT = 100.0  # times the usual amplitude; units differ by 1000 or more
_EXACT = 1e-4  # of the data's size; above the rounding of single precision
_SAME_NOISE = 0.75  # a correlation; those of different subjects reach about 0.5
_OWN_NOISE = 0.3  # and are typically far less than this
_FEWEST_TO_CORRELATE = 3, 8, 10  # subjects, channels and samples
_N_SHARED_MAPS = 2  # the largest, such as those of the eyes, are alike in everyone


def _other_caps(facts: Facts) -> dict[str, str]:
    counts = Counter(name for each in facts.values() for name in each.good)
    usual = {name for name, count in counts.items() if count > len(facts) / 2}
    return {
        subject: f"It has {n_shared} of the {len(usual)} channels that most subjects "
        "have, and too few positions to interpolate the rest. Rename its channels, or "
        "name its cap with --montage."
        for subject, each in facts.items()
        if (n_shared := len(usual & set(each.good))) < len(usual) / 2
        and each.n_placed < FEWEST_TO_INTERPOLATE
    }


def _other_times(facts: Facts) -> dict[str, str]:
    start, stop = np.median([each.times[[0, -1]] for each in facts.values()], axis=0)
    return {
        subject: f"Its epochs span {milliseconds(*each.times[[0, -1]])}, less than "
        f"half of the usual {milliseconds(start, stop)}. Cut all subjects alike."
        for subject, each in facts.items()
        if min(each.times[-1], stop) - max(each.times[0], start) < (stop - start) / 2
    }


def _other_units(facts: Facts, ch_type: str) -> dict[str, str]:
    sizes = np.array(
        [
            np.median(each.first_average.std(axis=1, dtype=float))
            for each in facts.values()
        ]
    )
    # (subject, subject): whether two have one unit
    alike = (sizes[:, None] <= _OTHER_UNIT * sizes) & (
        sizes <= _OTHER_UNIT * sizes[:, None]
    )
    # In a tie, the unit is that in which the signal is nearest to 1 µV or 1 fT.
    implausibility = np.abs(np.log(sizes * display_unit(ch_type)[0] + 1e-300))
    usual = np.lexsort([implausibility, -alike.sum(axis=1)])[0]
    if not sizes[usual]:
        return {}
    typical = np.median(sizes[alike[usual]])
    return {
        subject: f"Its amplitudes are {max(size / typical, typical / size):,.0f} times "
        f"{'larger' if size > typical else 'smaller'} than those of most subjects, so "
        "it probably has another unit. Rescale it."
        if size
        else "Most of its channels are flat. Leave it out."
        for subject, size, fits in zip(facts, sizes, alike[usual], strict=True)
        if not fits
    }


def _on_common_grid(facts: Facts) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Return the subjects with the usual times, their averages, and those times."""
    grids = {s: (len(each.times), round(each.times[0], 4)) for s, each in facts.items()}
    usual = Counter(sorted(grids.values())).most_common(1)[0][0]
    names = [subject for subject in facts if grids[subject] == usual]
    shared = sorted(set.intersection(*(set(facts[name].good) for name in names)))
    data = [
        facts[name].first_average[[facts[name].good.index(x) for x in shared]]
        for name in names
    ]
    return names, np.array(data, float), facts[names[0]].times


def _derived(names: list[str], data: np.ndarray) -> dict[str, str]:
    """Find the (subject, channel, time) data that are a copy or a mean of others."""
    columns = data.reshape(len(data), -1).T
    if len(columns) < 4 * len(names) or len(names) < 2 or not columns.any(axis=0).all():
        return {}
    # (subject, subject): the same lengths and angles, in fewer numbers
    columns = np.asarray(np.linalg.qr(columns / np.abs(columns).max(), mode="r"))
    norms = np.linalg.norm(columns, axis=0)
    if np.linalg.svd(columns / norms, compute_uv=False)[-1] > _EXACT:
        return {}
    remaining, derived = list(range(len(names))), {}
    # Of two copies, that with the shorter or earlier name stays.
    for index in sorted(remaining, key=lambda i: (len(names[i]), names[i]))[::-1]:
        others = [other for other in remaining if other != index]
        if not others:
            break
        weights, residual = optimize.nnls(columns[:, others], columns[:, index])
        if residual < _EXACT * norms[index] and abs(weights.sum() - 1) < 0.01:
            parts = [names[i] for i, w in zip(others, weights, strict=True) if w > 1e-3]
            what = "a copy" if len(parts) == 1 else "the grand average"
            derived[names[index]] = (
                f"Its data are {what} of {name_list(sorted(parts), 4)}, and no further "
                "subject. Leave it out."
            )
            remaining.remove(index)
    if len(derived) > len(names) / 2:
        warn("Most subjects' data repeat those of others, so the tests are invalid.")
        return {}
    return derived


def _warn_of_shared_noise(names: list[str], before: np.ndarray) -> None:
    """Warn of subjects whose (subject, channel, time) data before the event agree."""
    if np.less(before.shape, _FEWEST_TO_CORRELATE).any():
        return
    before = before - before.mean(axis=1, keepdims=True)  # whatever the reference
    before -= before.mean(axis=2, keepdims=True)
    before /= np.maximum(np.linalg.norm(before, axis=(1, 2), keepdims=True), 1e-300)
    maps = np.linalg.svd(np.hstack(list(before)), full_matrices=False)[0][
        :, :_N_SHARED_MAPS
    ]
    vectors = (before - maps @ (maps.T @ before)).reshape(len(names), -1)
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    pairs = np.triu_indices(len(names), 1)
    correlations = (vectors @ vectors.T)[pairs]
    if np.median(correlations) > _OWN_NOISE:  # an earlier event is in everyone's
        return
    for one, other, r in zip(*pairs, correlations, strict=True):
        if r > _SAME_NOISE:
            warn(
                f"Subjects {name_list([names[one], names[other]])} have the same noise "
                f"before the event (r = {r:.2f}). If one is a processed copy of the "
                "other, the tests are invalid: leave it out."
            )


def find_misfits(facts: Facts, ch_type: str) -> dict[str, str]:
    """Return why each subject who does not fit the others is left out."""
    causes = _other_units(facts, ch_type) | _other_times(facts) | _other_caps(facts)
    if fitting := {name: each for name, each in facts.items() if name not in causes}:
        names, data, times = _on_common_grid(fitting)
        causes |= _derived(names, data)
        rows = [row for row, name in enumerate(names) if name not in causes]
        _warn_of_shared_noise([names[row] for row in rows], data[rows][..., times < 0])
    return {name: f"Subject '{name}': {cause}" for name, cause in causes.items()}
