"""How a model's recordings were referenced, filtered and averaged.

MNE does not record the EEG reference, but the data show it: some weighted sum of the
channels, with weights that add up to 1, is zero at all times.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._runtime import logger, warn
from ..cohort import Average, Sensors
from ..reference import sphere_weights

_ZERO = 1e-3  # of the channels' size about their mean
_FEWEST_FOR_REST = 16
_A_FEW_CHANNELS = 0.1  # of a cap, as when some are bad
_ENOUGH_TO_ADOPT = 0.25  # of the recordings; a dead channel looks like a reference
_UNRECOGNISED = "an unrecognised one"
_FEWEST_FOR_A_RANGE = 5  # recordings
_HIGHEST_THAT_MATTERS = 45.0  # Hz; no STEP's band comes near this


@dataclass(frozen=True)
class EEGReference:
    """A reference that can be applied again."""

    kind: str  # "average", "REST" or "channels"
    channels: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " and ".join(self.channels) or self.kind

    def weights(self, sensors: Sensors) -> np.ndarray:
        """Return the weights of the sum that is subtracted from every channel."""
        n_channels = len(sensors.names)
        if self.kind == "average":
            return np.full(n_channels, 1 / n_channels)
        if self.kind == "REST":  # V = Va + w · Va, where Va is on the average
            rest = sphere_weights(sensors.directions)
            return (1 + rest.sum()) / n_channels - rest
        return np.isin(sensors.names, self.channels) / len(self.channels)


def _differential_size(data: np.ndarray) -> float:
    """Return the RMS of the channels about their mean, which no reference changes."""
    return float(np.sqrt(data.var(axis=0).mean()))


def _rms(values: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(values**2, axis=-1))


def detect_reference(average: Average) -> EEGReference | None:
    """Recognise the average reference, one or two of the channels, or REST."""
    data, sensors = average.data, average.sensors
    zero = _ZERO * _differential_size(data)
    if sensors.ch_type != "eeg" or len(data) < 3 or not zero:
        return None
    if _rms(data.mean(axis=0)) < zero:
        return EEGReference("average")

    # (channel, channel): the mean square of a pair's mean, or of one channel alone.
    products = data @ data.T / data.shape[1]
    squares = np.diag(products)
    pair_squares = (squares[:, None] + squares + 2 * products) / 4
    vanishing = np.argwhere(np.triu(pair_squares < zero**2))
    if len(vanishing) == 1:
        channels = sorted({sensors.names[index] for index in vanishing[0]})
        return EEGReference("channels", tuple(channels))

    rest = EEGReference("REST")
    if len(data) >= _FEWEST_FOR_REST and _rms(rest.weights(sensors) @ data) < zero:
        return rest
    return None


def _common_share(average: Average) -> float:
    """Return the size of the channels' mean over that of their differences."""
    differential = _differential_size(average.data)
    return float(_rms(average.data.mean(axis=0)) / (differential or np.nan))


def _filter_name(passband: tuple[float, float]) -> str:
    return f"{passband[0]:.3g} to {passband[1]:.3g} Hz"


def _filters_differ(one: tuple[float, float], other: tuple[float, float]) -> bool:
    lower_high_pass, higher_high_pass = sorted([one[0], other[0]])
    lower_low_pass, higher_low_pass = sorted([one[1], other[1]])
    if higher_high_pass > max(1.2 * lower_high_pass, 0.05):
        return True
    return lower_low_pass < min(higher_low_pass / 1.2, _HIGHEST_THAT_MATTERS)


@dataclass(frozen=True, eq=False)
class Conventions:
    """The reference and filters of a model's recordings, which new ones must share."""

    sensors: Sensors
    reference: EEGReference | None  # None if it is no known sum of these sensors
    seen_references: list[str]  # of all recordings; some may be ``_UNRECOGNISED``
    common_shares: np.ndarray  # (n_recordings,)
    passbands: list[tuple[float, float]]  # the commonest first

    @classmethod
    def learn(cls, averages: Sequence[Average], sensors: Sensors) -> Self:
        """Take the commonest reference that is recognised, and every filter."""
        references = [detect_reference(average) for average in averages]
        counts = Counter(reference for reference in references if reference is not None)
        adopted = [
            reference
            for reference, count in counts.most_common()
            if count >= _ENOUGH_TO_ADOPT * len(averages)
            and set(reference.channels) <= set(sensors.names)
        ]
        passbands = Counter(average.passband for average in averages)
        return cls(
            sensors=sensors,
            reference=adopted[0] if adopted else None,
            seen_references=sorted({str(each or _UNRECOGNISED) for each in references}),
            common_shares=np.array([_common_share(average) for average in averages]),
            passbands=[passband for passband, _ in passbands.most_common()],
        )

    def to_state(self) -> dict[str, Any]:
        """Return the fields as plain containers."""
        reference = None if self.reference is None else vars(self.reference)
        return vars(self) | {"sensors": self.sensors.to_state(), "reference": reference}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        """Rebuild the conventions from what ``to_state`` gave."""
        reference = state["reference"] and EEGReference(**state["reference"])
        sensors = Sensors(**state["sensors"])
        rebuilt: dict[str, Any] = {"sensors": sensors, "reference": reference}
        return cls(**state | rebuilt)

    def in_reference(self, average: Average) -> Average:
        """Return the recording in the model's reference; itself, if nothing changes."""
        if self.reference is None:
            return average
        if self._lacks_reference_channel(average):
            return average
        unshared = set(self.sensors.names) ^ set(average.sensors.names)
        is_our_cap = len(unshared) <= _A_FEW_CHANNELS * len(self.sensors.names)
        if is_our_cap and detect_reference(average) == self.reference:
            return average
        at_our_sensors = average.on(self.sensors, average.times)
        offset = self.reference.weights(self.sensors) @ at_our_sensors
        if _rms(offset) <= _ZERO * _differential_size(average.data):
            return average
        logger.info(f"Changed the recording's reference to {self.reference}.")
        return replace(average, data=average.data - offset)

    def _lacks_reference_channel(self, average: Average) -> bool:
        """Tell whether a recording may be on our reference, without its electrode."""
        if self.reference is None:
            return False
        has_all = set(self.reference.channels) <= set(average.sensors.names)
        return not has_all and detect_reference(average) is None

    def warn_of_reference(self, average: Average) -> None:
        """Warn of a reference that looks different, and that cannot be changed."""
        if self._lacks_reference_channel(average):
            warn(
                f"The model's reference is {self.reference}, which the recording lacks "
                "or marks as bad. It is taken to be on that reference; make sure it is."
            )
        if self.reference is not None or self.sensors.ch_type != "eeg":
            return
        found = detect_reference(average)
        if found is not None and str(found) not in self.seen_references:
            evidence = f"The recording's reference is {found}, and the model's is not"
        elif self._has_odd_common_share(average):
            evidence = "The recording seems to have another reference than the model's"
        else:
            return
        warn(
            f"{evidence}. The model's cannot be rebuilt from its channels, so give the "
            "recording that reference yourself, or fit the model on the average "
            "reference or REST."
        )

    def _has_odd_common_share(self, average: Average) -> bool:
        shares = self.common_shares[~np.isnan(self.common_shares)]
        if len(shares) < _FEWEST_FOR_A_RANGE or self.sensors.missing_in(
            average.sensors
        ):
            return False
        share = _common_share(average)
        return share < shares.min() / 2 or share > 2 * shares.max()

    def warn_of_filter(self, average: Average) -> None:
        """Warn of a filter that none of the model's recordings had."""
        if all(_filters_differ(average.passband, known) for known in self.passbands):
            warn(
                f"The recording's filter is {_filter_name(average.passband)}, and the "
                f"model's is {_filter_name(self.passbands[0])}. Filters change "
                "amplitudes and latencies, so filter the continuous data alike."
            )

    def warn_if_mixed(self, *, rereferenced: bool) -> None:
        """Warn if the recordings differ among themselves, in ways that remain."""
        usual, *others = self.passbands
        unlike = [other for other in others if _filters_differ(usual, other)]
        if unlike:
            warn(
                f"The recordings have different filters: {_filter_name(usual)}, and "
                f"{_filter_name(unlike[0])}. That can pass for an effect, so filter "
                "them alike."
            )
        if rereferenced and self.reference is not None:
            return
        # One flat channel in a few recordings is more likely dead than a reference.
        is_certain = self.reference or {"average", "REST"} & set(self.seen_references)
        if is_certain and len(self.seen_references) > 1:
            warn(
                "The recordings have different references: "
                f"{', '.join(self.seen_references)}. That can pass for an effect, so "
                "give them one."
            )


def warn_of_trial_count(nave: int, group_counts: np.ndarray) -> None:
    """Warn of an average of far fewer or more trials than the group's; 1 is unknown."""
    known = group_counts[group_counts > 1]
    if nave <= 1 or not len(known):
        return
    too_few = nave < min(known.min() / 1.5, np.median(known) / 2)
    too_many = nave > max(known.max() * 1.5, np.median(known) * 2)
    if too_few or too_many:
        effect = "unusual by its noise alone" if too_few else "more typical than it is"
        warn(
            f"The recording averages {nave} trials, and the model's average "
            f"{known.min()} to {known.max()}, so it can look {effect}. Use equally "
            "many trials."
        )
