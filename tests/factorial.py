"""Small studies of any design, from arrays."""

from functools import cache

import mne
import numpy as np
import pandas as pd
from helpers import oddball

import mne_graphmine as gm

CHANNELS = ["Fz", "C3", "Cz", "C4", "Pz"]
TIMES = np.arange(-10, 51) / 100
TWO_BY_THREE = {"side": ["left", "right"], "load": ["low", "mid", "high"]}
FACES = {
    "within": {"object": ["face", "car"], "form": ["intact", "scrambled"]},
    "cells": ["faces", "scrambled_faces", "cars", "scrambled_cars"],
}
MASKED = {
    "exposure": ["16ms", "166ms"],
    "emotion": ["angry", "neutral"],
    "side": ["left", "right"],
}
WHOLE = {"all": ("Cz", 0.0, 0.5, "pos")}


@cache
def cap():
    return oddball(1, 1, sfreq=100.0).pick(CHANNELS).info


def bump(latency=0.25, channel="Cz", width=0.04):
    """Return a (channel, time) response with a peak of 1."""
    wave = np.exp(-0.5 * ((TIMES - latency) / width) ** 2)
    return np.outer(np.equal(CHANNELS, channel), wave)


def noise(rng, n_subjects, n_cells):
    shape = n_subjects, n_cells, len(CHANNELS), len(TIMES)
    return np.random.default_rng(rng).normal(size=shape)


def study(data, within, **columns):
    """Wrap (subject, cell, channel, time) µV; columns of text are groups."""
    names = [f"sub-{number:02}" for number in range(1, len(data) + 1)]
    table = pd.DataFrame(columns, index=names)
    covariates = list(table.select_dtypes("number"))
    design = gm.Design(
        within,
        cells=None if within else "only",
        between=[name for name in columns if name not in covariates],
        covariates=covariates,
        participants=table,
    )
    subjects = {
        name: [
            mne.EvokedArray(1e-6 * values, cap(), TIMES[0], cell, 40)
            for cell, values in zip(design.cells, cells, strict=True)
        ]
        for name, cells in zip(names, data, strict=True)
    }
    return subjects, design


def measured(scores, within, **columns):
    """Return measures whose mean amplitudes are these (subject, cell) µV."""
    data = np.add.outer(scores, bump() - bump()[2, TIMES >= 0].mean())
    return gm.measure_erps(*study(data, within, **columns), WHOLE)
