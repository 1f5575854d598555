"""BioSemi's caps, whose electrodes are recorded under their sockets' labels."""

import re

import mne

CAP_SIZES = (16, 32, 64, 128, 160, 256)
_SOCKET = re.compile(r"(?:eeg )?(?:1-)?([a-h])0?([1-9]\d?)", re.IGNORECASE)
_SOCKETS_PER_BANK = 32


def socket_numbers(labels: list[str]) -> dict[str, int]:
    """Count ``A1`` to ``H32`` from 0; empty unless nearly all labels are such."""
    numbers = {}
    for label in labels:
        socket = _SOCKET.fullmatch(label.strip())
        if socket and int(socket[2]) <= _SOCKETS_PER_BANK:
            bank = "abcdefgh".index(socket[1].lower())
            numbers[label] = bank * _SOCKETS_PER_BANK + int(socket[2]) - 1
    # A1, C3 and F4 are 10-20 names too, but A3 to A32 are not.
    n_in_first_bank = sum(
        2 <= number < _SOCKETS_PER_BANK for number in numbers.values()
    )
    if len(numbers) < 0.75 * len(labels) or n_in_first_bank < 4:
        return {}
    return numbers


def guess_cap(labels: list[str]) -> str | None:
    """Return the name of the smallest cap that has the sockets, if they fill it."""
    numbers = socket_numbers(labels)
    if not numbers:
        return None
    size = next(size for size in CAP_SIZES if size > max(numbers.values()))
    return f"biosemi{size}" if len(numbers) >= 0.8 * size else None


def match_sockets(labels: list[str], cap: mne.channels.DigMontage) -> dict[str, str]:
    """Map sockets to the cap's electrodes, which MNE lists in the sockets' order."""
    return {
        label: cap.ch_names[number]
        for label, number in socket_numbers(labels).items()
        if number < len(cap.ch_names)
    }
