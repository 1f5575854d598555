"""The tolerances that clustering, connecting and matching STEPs share."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constraints:
    """When STEPs are the same event, and when events are connected.

    Attributes
    ----------
    time_windows : dict
        By band, how far a STEP's peak may be from an event's, in seconds.
    radius : float
        How far a STEP's peak may be from an event's on the scalp, in head radii.
    coverage : float
        The share of subjects that an event, or a connection, must be found in.
    synchrony : float
        The largest lag between connected events, in seconds.
    span : tuple of float
        The first and last latency that count, in seconds.
    """

    time_windows: dict[str, float]
    radius: float
    coverage: float
    synchrony: float
    span: tuple[float, float]
