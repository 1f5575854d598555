"""Sensor positions, the sphere through them, and their projection to a plane."""

from collections.abc import Sequence
from contextlib import suppress

import mne
import numpy as np
from scipy.spatial import KDTree

from .._runtime import InputError, name_list
from ._channels import channel_indices, channel_types, pick_names

_SAME_PLACE = 1e-4  # of the montage's extent
_USUAL_CENTRE = np.array([0.0, 0.0, 0.04])  # MNE's default, in head coordinates
_SET_MONTAGE = "Set positions with set_montage, or add the channels to info['bads']."


def _locations(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    return np.array([info["chs"][i]["loc"][:3] for i in channel_indices(info, names)])


def has_position(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    """Tell which channels have a position that is neither NaN nor all zero."""
    xyz = _locations(info, names)
    return np.isfinite(xyz).all(axis=1) & xyz.any(axis=1)


def sensor_positions(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    """Return checked ``(n_channels, 3)`` positions in metres."""
    labels = np.array(names)
    known = has_position(info, names)
    if not known.all():
        raise InputError(
            f"Channel {name_list(labels[~known])} has no position. {_SET_MONTAGE}"
        )
    xyz = _locations(info, names)
    # Planar gradiometers come in pairs at one place.
    unpaired = np.array(channel_types(info, names)) != "grad"
    radius = _SAME_PLACE * np.ptp(xyz, axis=0).max()
    together = KDTree(xyz[unpaired]).query_pairs(radius, output_type="ndarray")
    if len(together):
        raise InputError(
            f"Channels {name_list(labels[unpaired][np.unique(together)])} share a "
            f"position. {_SET_MONTAGE}"
        )
    return xyz


def _fit_centre(xyz: np.ndarray) -> np.ndarray:
    """Return the centre of the sphere fitted by linear least squares."""
    mean = xyz.mean(axis=0)
    centred = xyz - mean
    # |p - c|² = r² is linear in c and in k = r² - |c|², as 2 p·c + k = |p|².
    design = np.column_stack([2 * centred, np.ones(len(xyz))])
    squared_lengths = (centred**2).sum(axis=1)
    solution = np.linalg.lstsq(design, squared_lengths)[0]
    return mean + solution[:3]


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def surrounds_head(xyz: np.ndarray) -> bool:
    """Tell whether sensors lie around the head, so that a fitted sphere is sound."""
    if len(xyz) < 6:
        return False
    # The extents along the principal axes. A ring or a small patch is nearly flat.
    longest, _, shortest = np.linalg.svd(xyz - xyz.mean(axis=0), compute_uv=False)
    if shortest < 0.15 * longest:
        return False

    # Seen from the centre, a whole cap's mean direction is short and points upward.
    mean_direction = _unit(xyz - _fit_centre(xyz)).mean(axis=0)
    sideways = np.hypot(mean_direction[0], mean_direction[1])
    return bool(sideways < 0.35 and np.linalg.norm(mean_direction) < 0.8)


def sensor_directions(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    """Project sensors onto the unit sphere fitted to the good ones of their type."""
    xyz = sensor_positions(info, names)
    # Sensors that were not picked count too, so that picks do not move the centre.
    ch_type = channel_types(info, names)[0]
    of_type = pick_names(info, ch_type, minimum=0)
    unpicked = [name for name in of_type if name not in names]
    whole_cap = xyz
    if unpicked:
        placed = has_position(info, unpicked)
        whole_cap = np.vstack([xyz, _locations(info, unpicked)[placed]])
    centre = _fit_centre(whole_cap) if surrounds_head(whole_cap) else _USUAL_CENTRE
    return _unit(xyz - centre)


def head_coordinates(info: mne.Info, names: Sequence[str]) -> np.ndarray:
    """Return ``(n_channels, 2)`` positions as seen from above, in head radii.

    The projection is azimuthal equidistant: the vertex is at 0 and the fitted
    sphere's equator at radius 1, with x to the right and y to the nose.
    """
    return seen_from_above(sensor_directions(info, names))


def seen_from_above(directions: np.ndarray) -> np.ndarray:
    """Project ``(n_channels, 3)`` unit vectors to ``head_coordinates``."""
    x, y, z = directions.T
    radius = np.arccos(np.clip(z, -1, 1)) / (np.pi / 2)
    azimuth = np.arctan2(y, x)
    return radius[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def drawing_coordinates(
    info: mne.Info | None, names: Sequence[str]
) -> np.ndarray | None:
    """Return head coordinates for figures: measured, standard by label, or None."""
    with suppress(ValueError):
        if info is not None:
            return head_coordinates(info, names)
    places = standard_montage().get_positions()["ch_pos"]
    if not all(name in places for name in names):
        return None
    cap = mne.create_info(list(names), 1.0, "eeg").set_montage(standard_montage())
    with suppress(ValueError):
        return head_coordinates(cap, names)
    return None


def standard_montage() -> mne.channels.DigMontage:
    """Return MNE's 10-05 template, whose name depends on MNE's version."""
    known = mne.channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in known else "standard_1005"
    return mne.channels.make_standard_montage(name)
