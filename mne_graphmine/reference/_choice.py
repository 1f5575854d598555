"""Apply a reference by name, for reports and studies."""

import mne

from .._inputs import Instance, has_position, pick_names
from .._runtime import check_option
from ._rest import rest_coverage_problem, set_rest_reference, shift_eeg

REFERENCES = ("rest", "average", "recorded")


def choose_reference(info: mne.Info, reference: str) -> tuple[str, str]:
    """Resolve ``"auto"`` to REST where it is reliable, and describe the choice."""
    check_option("reference", reference, ("auto", *REFERENCES))
    if reference == "auto":
        eeg = pick_names(info, "eeg", minimum=0)
        if not eeg:
            return "recorded", "There is no EEG to re-reference."
        if has_position(info, eeg).all():
            problem = rest_coverage_problem(info)
        else:
            problem = "positions are missing"
        if problem is not None:
            return "recorded", (
                f"Kept the recorded reference. REST is unreliable here: {problem}."
            )
        reference = "rest"
    names = {"rest": "REST", "average": "average", "recorded": "as recorded"}
    return reference, f"EEG reference: {names[reference]}."


def apply_reference(inst: Instance, reference: str) -> Instance:
    """Return the data in one of ``REFERENCES``; ``"recorded"`` makes no copy."""
    check_option("reference", reference, REFERENCES)
    if reference == "rest":
        return set_rest_reference(inst)
    if reference == "average":
        good = pick_names(inst.info, "eeg", minimum=2)
        return shift_eeg(inst, good, weights=0.0, copy=True)
    return inst
