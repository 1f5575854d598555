"""A spatial filter that combines channels to raise one component's SNR."""

import numpy as np
from scipy import linalg

from ..._inputs import type_scales

_SHRINKAGE = 0.05  # of the noise covariance, toward equal and independent channels


def filter_in_space(data: np.ndarray, ch_types: list[str], window: slice) -> np.ndarray:
    """Combine the channels so as to pass the first one's response with least noise.

    The weights are ``inv(covariance) @ topography``, with unit gain at the first
    channel. ``data`` is ``(n_trials, n_channels, n_times)``, and the result
    ``(n_trials, n_times)``, in the first channel's unit.
    """
    n_trials, n_channels, _ = data.shape
    if n_channels == 1:
        return data[:, 0]
    # No channel type may dominate through its unit, and no channel through its offset.
    scales = type_scales(data[..., window], ch_types)  # (channel, 1)
    segments = data[..., window] / scales
    segments -= segments.mean(axis=-1, keepdims=True)
    average = segments.mean(axis=0)  # (channel, time)

    # The noise is what differs between trials. Shrinkage keeps its covariance
    # invertible with few trials, flat channels or the average reference.
    residuals = segments - average
    covariance = np.tensordot(residuals, residuals, axes=([0, 2], [0, 2]))
    mean_variance = np.trace(covariance) / n_channels
    if mean_variance == 0 or not average[0].any():
        return data[:, 0]
    covariance = (1 - _SHRINKAGE) * covariance / mean_variance
    covariance += _SHRINKAGE * np.eye(n_channels)

    # The topography is how much of the first channel's average each channel holds.
    trial_topographies = segments @ average[0] / (average[0] @ average[0])
    topography = trial_topographies.mean(axis=0)  # 1 at the first channel
    gain = topography @ linalg.solve(covariance, topography, assume_a="pos")

    # A trial is filtered by the others' topography. Its own would turn its noise into
    # a response at the average latency.
    others = (n_trials * topography - trial_topographies) / (n_trials - 1)
    weights = linalg.solve(covariance, others.T, assume_a="pos") / gain
    weights *= scales[0] / scales  # (channel, trial), for the unscaled data
    return np.einsum("ci,ict->it", weights, data)
