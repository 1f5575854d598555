"""Re-reference EEG to infinity."""

import mne
import numpy as np
from mne import verbose
from scipy.linalg import pinv

from .._inputs import (
    Instance,
    channel_indices,
    channel_types,
    check_finite,
    check_type,
    editable_copy,
    loaded,
    pick_names,
    sensor_directions,
    sensor_positions,
    surrounds_head,
)
from .._runtime import InputError, logger, name_list, warn
from ._weights import lead_field_error, sphere_error, sphere_weights

_MIN_ELECTRODES = 16
# Caps of 16 to 66 electrodes around the head have 0.03 to 0.16, and central ones 0.3.
_LARGEST_ERROR = 0.2


class _CannotRereference(InputError, RuntimeError):
    """Caught both as this package's errors are and as MNE's own refusal is."""


def rest_coverage_problem(info: mne.Info) -> str | None:
    """Say why REST would be unreliable with these electrodes, if it would.

    Parameters
    ----------
    info : mne.Info
        With positions for the good EEG channels.

    Returns
    -------
    str | None
        The reason, or None if there are enough electrodes, all around the head.
    """
    names = pick_names(info, "eeg")
    xyz = sensor_positions(info, names)
    if len(xyz) < _MIN_ELECTRODES:
        held = f"are {len(xyz)} good electrodes" if len(xyz) > 1 else "is one electrode"
        return f"there {held}, and it needs {_MIN_ELECTRODES}"
    if not surrounds_head(xyz):
        return "the electrodes cover only one side or strip of the head"
    return _error_problem(sphere_error(sensor_directions(info, names)))


def _error_problem(error: float) -> str | None:
    if error <= _LARGEST_ERROR:
        return None
    return (
        "the cap does not reach far enough around the head, so that its error in its "
        f"own head model is {error:.0%} (ordinary caps have under {_LARGEST_ERROR:.0%})"
    )


def _forward_weights(
    forward: mne.Forward, names: list[str]
) -> tuple[np.ndarray, float]:
    """Return the named electrodes' weights in the user's head model, and the error."""
    check_type("forward", forward, mne.Forward)
    rows = list(forward["sol"]["row_names"])
    missing = [name for name in names if name not in rows]
    if missing:
        raise InputError(
            f"The Forward lacks channel {name_list(missing)}. Compute it for these "
            "channels, or add them to info['bads']."
        )
    # MNE's cut-off, in the Forward's precision, gives MNE's result.
    gain = forward["sol"]["data"][[rows.index(name) for name in names]]
    inverse = pinv(gain - gain.mean(axis=0), rtol=1e-6)
    weights = (gain @ inverse).mean(axis=0, dtype=float)
    return weights, lead_field_error(gain.astype(float), weights)


def shift_eeg(
    inst: Instance, good: list[str], weights: np.ndarray | float, *, copy: bool
) -> Instance:
    """Turn all EEG into Va + weights · Va, where Va is on the good channels' mean."""
    bad = inst.info["bads"]
    types = channel_types(inst.info, bad)
    bad_eeg = [name for name, kind in zip(bad, types, strict=True) if kind == "eeg"]

    # As Va = V - mean(V), the result is V + w · V - (sum(w) + 1) mean(V): every
    # channel gains the same combination of the good ones.
    mean_weight = (np.sum(weights) + 1) / len(good)
    combination = weights - np.full(len(good), mean_weight)

    def shift(data: np.ndarray) -> np.ndarray:
        # ([trial,] channel, time), with the good channels first.
        good_data = data[..., : len(good), :]
        check_finite(good_data, good)
        data += (combination @ good_data)[..., None, :]
        return data

    if not copy:  # a refusal must come before any change
        source = loaded(inst) if isinstance(inst, mne.BaseEpochs) else inst
        check_finite(source.get_data(picks=channel_indices(inst.info, good)), good)
    out = editable_copy(inst) if copy else inst
    if not isinstance(out, mne.Evoked):
        out.load_data()
    # This changes no data. It marks the reference as custom, and has MNE deal with
    # the projectors.
    try:
        out.set_eeg_reference([], ch_type="eeg", verbose=False)
    except RuntimeError as error:  # projectors that are not applied yet
        raise _CannotRereference(str(error)) from None
    picks = channel_indices(out.info, good + bad_eeg)
    return out.apply_function(shift, picks=picks, channel_wise=False, verbose=False)


@verbose
def set_rest_reference(
    inst: Instance,
    *,
    forward: mne.Forward | None = None,
    copy: bool = True,
    verbose: bool | str | int | None = None,
) -> Instance:
    """Re-reference EEG to infinity (REST).

    It warns if REST cannot restore the fields of its own head model on this cap. Even a
    good REST moves a component from where the literature names it for another
    reference.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked
        EEG with electrode positions, in any common reference.
    forward : mne.Forward | None
        A head model, matched by channel name; the result is then that of MNE's own
        REST. None uses the original three-shell sphere and dipole layer.
    copy : bool
        If False, ``inst`` is loaded and changed in place.
    %(verbose)s

    Returns
    -------
    mne.io.Raw | mne.Epochs | mne.Evoked
        The re-referenced data. Bad EEG channels have no say in the reference but
        are shifted with the rest; other channel types are unchanged.

    References
    ----------
    Yao (2001), Physiological Measurement 22:693.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> truth = gm.simulation.simulate_oddball(0, 10, rng=0).truth["target"]
    >>> recorded = truth.copy().set_eeg_reference(["Cz"])
    >>> for evoked in (recorded, gm.set_rest_reference(recorded), truth):
    ...     print(f"{evoked.get_data('Pz', units='uV').max():.1f} µV")
    6.3 µV
    11.5 µV
    11.7 µV
    """
    check_type("inst", inst, mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked)
    if "csd" in inst.get_channel_types():
        raise _CannotRereference(
            "CSD data have no reference to change. Apply REST to the potentials."
        )
    good = pick_names(inst.info, "eeg", minimum=0)
    if len(good) < 2:
        raise InputError(
            f"REST needs at least 2 good EEG channels, and there are {len(good)}. "
            "Check the channel types and info['bads']; MEG has no reference to change."
        )
    if forward is None:
        if problem := rest_coverage_problem(inst.info):
            warn(
                f"REST is unreliable here: {problem}. Keep the recorded reference, or "
                "use electrodes all around the head."
            )
        weights = sphere_weights(sensor_directions(inst.info, good))
    else:
        weights, error = _forward_weights(forward, good)
        if len(good) < _MIN_ELECTRODES:
            warn(
                f"REST is unreliable with {len(good)} electrodes; it needs "
                f"{_MIN_ELECTRODES}. Keep the recorded reference."
            )
        elif problem := _error_problem(error):
            warn(f"REST is unreliable here: {problem}. Keep the recorded reference.")

    out = shift_eeg(inst, good, weights, copy=copy)
    logger.info(f"Applied the REST reference, from {len(good)} electrodes.")
    return out
