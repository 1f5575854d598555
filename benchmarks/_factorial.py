"""Studies of any design, made from the residuals of real cohorts."""

import functools

import numpy as np
import pandas as pd
from _planted import holding
from _shared import read_cohort

import mne_graphmine as gm

FACE_CELLS = ("faces", "scrambled_faces", "cars", "scrambled_cars")


@functools.cache
def responses(name, conditions=None):
    """Return an Evoked of the good channels, and (subject, cell, channel, time)."""
    cohort = list(read_cohort(name, conditions).values())
    bad = {channel for first, *_ in cohort for channel in first.info["bads"]}
    names = [channel for channel in cohort[0][0].ch_names if channel not in bad]
    data = np.array([[evoked.get_data(names) for evoked in each] for each in cohort])
    return cohort[0][0].copy().pick(names), data


@functools.cache
def _residuals(names, conditions):
    cohorts = [responses(name, conditions)[1] for name in names]
    return np.concatenate([data - data.mean(axis=0) for data in cohorts])


def cell_noise(rng, n_subjects, names, conditions=None, *, flips=True):
    """Draw subjects' departures from the cells' means, by default with random signs."""
    pool = _residuals(tuple(names), conditions)
    drawn = pool[rng.permutation(len(pool))[:n_subjects]]
    if flips:
        drawn *= rng.choice([-1, 1], (len(drawn), 1, 1, 1))
    return responses(names[0], conditions)[0], drawn


def as_study(like, data, within, **columns):
    """Return the subjects and their design; columns of text are groups."""
    names = [f"sub-{number}" for number in range(1, len(data) + 1)]
    table = pd.DataFrame(columns, index=names)
    covariates = list(table.select_dtypes("number"))
    between = [name for name in columns if name not in covariates]
    design = gm.Design(
        within, between=between, covariates=covariates, participants=table
    )
    subjects = {
        name: [holding(like, *cell) for cell in zip(cells, design.cells, strict=True)]
        for name, cells in zip(names, data, strict=True)
    }
    return subjects, design
