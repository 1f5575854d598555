"""Cautions about unequal trial counts, which by themselves make peaks differ."""

import pandas as pd

# Noise enlarges a peak in proportion to 1 / √trials: by 12% more at a ratio of 1.25.
# That limit is the strictest, as a bias in every subject adds up in a paired test.
_BETWEEN_CONDITIONS = 1.25
_AFTER_SELECTION = 1.5
_BETWEEN_SUBJECTS = 2.0

_ADVICE = (
    "With fewer trials, noise enlarges peaks and draws latencies to the window's "
    "middle. Compare mean amplitudes, which the count does not bias, or equalise the "
    "counts"
)


def unequal_counts_note(averages: pd.DataFrame) -> str | None:
    """Return a caution if the ``n_trials`` of the table's conditions are unequal."""
    averages = averages.dropna(subset="n_trials")
    if averages.empty:
        return None
    counts = averages.groupby("condition", sort=False).n_trials
    typical = counts.mean()
    if typical.max() > _BETWEEN_CONDITIONS * typical.min():
        return (
            f"Averages of '{typical.idxmax()}' have {typical.max():.0f} trials and "
            f"those of '{typical.idxmin()}' {typical.min():.0f}. {_ADVICE}"
        )
    ratios = counts.max() / counts.min()
    if ratios.max() > _BETWEEN_SUBJECTS:
        condition = ratios.idxmax()
        return (
            f"Subjects have from {counts.min()[condition]:.0f} to "
            f"{counts.max()[condition]:.0f} trials of '{condition}'. {_ADVICE}"
        )
    return None


def selected_counts_note(n_all: pd.Series, n_selected: pd.Series) -> str | None:
    """Return a caution if the selected averages have far fewer trials than all."""
    if n_all.mean() > _AFTER_SELECTION * n_selected.mean():
        return (
            f"Selected averages have {n_selected.mean():.0f} trials and those of all "
            f"trials {n_all.mean():.0f}. {_ADVICE}"
        )
    return None
