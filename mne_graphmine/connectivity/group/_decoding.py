"""Cross-validated CSP + LDA accuracy over sliding windows.

A cohort needs thousands of fits, so all folds of a window are solved at once from
running sums; the tests hold this to MNE's CSP with scikit-learn's LDA.
"""

import numpy as np

WINDOW = 0.1
STEP = 0.02
MIN_TRIALS = 4

_N_FOLDS = 10
_N_PAIRS = 2  # of spatial filters, from the two ends of the spectrum
_SHRINKAGE = 0.01


def decoding_times(times: np.ndarray) -> np.ndarray:
    """Return the centres of the sliding windows that fit into the times."""
    first, last = (times[0] + WINDOW / 2) / STEP, (times[-1] - WINDOW / 2) / STEP
    if np.floor(last) < np.ceil(first):
        raise ValueError(
            f"windows='decoding' needs {WINDOW + STEP:g} s of data. Widen the window."
        )
    return np.arange(np.ceil(first), np.floor(last) + 1) * STEP


def _spatial_filters(data: np.ndarray, fold: np.ndarray) -> np.ndarray:
    """Return ``(n_folds, n_filters, n_channels)`` filters, each blind to its fold."""
    n_channels = data.shape[2]
    held_out = []
    for index in range(fold.max() + 1):
        joined = data[:, fold == index].swapaxes(1, 2).reshape(2, n_channels, -1)
        held_out.append(joined @ joined.swapaxes(1, 2))
    scatter = np.sum(held_out, axis=0) - held_out
    level = np.einsum("...ii", scatter)[..., None, None] / n_channels
    scatter += (_SHRINKAGE * level + 1e-12) * np.eye(n_channels)
    whitener = np.linalg.inv(np.linalg.cholesky(scatter.sum(axis=1)))
    vectors = np.linalg.eigh(whitener @ scatter[:, 0] @ whitener.swapaxes(1, 2))[1]
    n_pairs = min(_N_PAIRS, n_channels // 2)
    return vectors[..., np.r_[:n_pairs, -n_pairs:0]].swapaxes(1, 2) @ whitener


def window_accuracy(data: np.ndarray) -> float:
    """Return the accuracy on ``(2, n_trials, n_channels, n_times)`` data."""
    n_trials = data.shape[1]
    n_folds = min(_N_FOLDS, n_trials)
    fold = np.arange(n_trials) % n_folds
    filters = _spatial_filters(data, fold)
    sources = np.tensordot(filters, data, (2, 2))
    power = np.einsum("kfcnt,kfcnt->kcnf", sources, sources)
    features = np.log(power + 1e-12 * power.mean() + 1e-300)
    train = (fold != np.arange(n_folds)[:, None])[:, None, :, None]
    means = (features * train).sum(axis=2, keepdims=True) / train.sum(
        axis=2, keepdims=True
    )
    residuals = ((features - means) * train).reshape(n_folds, 2 * n_trials, -1)
    precision = np.linalg.pinv(residuals.swapaxes(1, 2) @ residuals, hermitian=True)
    direction = np.einsum("kfg,kg->kf", precision, means[:, 0, 0] - means[:, 1, 0])
    scores = np.einsum(
        "kcnf,kf->cnk", features - means.mean(axis=1, keepdims=True), direction
    )
    tested = scores[:, np.arange(n_trials), fold]
    return float(((tested[0] > 0).mean() + (tested[1] <= 0).mean()) / 2)


def sliding_accuracy(
    data: np.ndarray, times: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """Return the accuracy around each centre; the classes have equal counts."""
    scale = data.std(axis=(0, 1, 3))[:, None]
    data = data / np.where(scale > 0, scale, 1)
    near = np.abs(times - centres[:, None]) <= WINDOW / 2 + 1e-9
    return np.array([window_accuracy(data[..., inside]) for inside in near])
