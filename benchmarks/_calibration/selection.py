"""The verdicts and ranges of validate_selection."""

from functools import cache, partial

import numpy as np

import mne_graphmine as gm

from . import COVERAGE, DETECTION, FALSE_ALARM, Check, Outcome
from ._eeg_noise import headset, laboratory

WINDOW = {"tmin": 0.25, "tmax": 0.6}
N_TRIALS = 60
AVERAGERS = {
    "hubs_degree_4": lambda epochs: gm.select_trials(
        epochs, min_degree=4, **WINDOW
    ).average(),
    "core": lambda epochs: gm.select_trials(epochs, method="core", **WINDOW).average(),
    "weighted": lambda epochs: gm.robust_average(epochs.copy().crop(**WINDOW)),
}


def no_gain(rng):
    """Use Gaussian noise with a real spectrum, for which the plain mean is best."""
    noise = laboratory()
    n_trials = int(rng.choice([12, 30, 80]))
    # Real trials differ in size, so weights would truly help. A Gaussian mixture of
    # them keeps their covariance over time and nothing else.
    mixtures = rng.normal(size=(n_trials, 500)) / np.sqrt(500)
    trials = mixtures @ noise.draw(500, rng) + noise.p3(rng.choice([0, 1e-5]))
    found = gm.validate_selection(noise.as_epochs(trials), rng=rng, **WINDOW)
    yield Outcome("verdict of a gain", FALSE_ALARM, found.verdict.startswith("Use"))


def recording(noise, n_trials, artefact_share, rng):
    sizes = np.where(rng.random((n_trials, 1)) < artefact_share, 5, 1)
    return noise.as_epochs(sizes * noise.draw(n_trials, rng) + noise.p3(5e-6))


@cache
def expected_ratios(read_noise, artefact_share):
    """Return each method's ratio over endless new halves, from errors to the truth."""
    noise = read_noise()
    rng = np.random.default_rng(0)
    truth = noise.as_epochs(noise.p3(5e-6)[np.newaxis]).average().crop(**WINDOW).data

    def squared_error(evoked):
        window = evoked.copy().crop(**WINDOW, verbose="error")
        return np.mean((window.data - truth) ** 2)

    plain = 0
    errors = dict.fromkeys(AVERAGERS, 0)
    for _ in range(500):
        half = recording(noise, N_TRIALS // 2, artefact_share, rng)
        plain += squared_error(half.average())
        for name, average in AVERAGERS.items():
            errors[name] += squared_error(average(half))
    # The held-out half is independent, so its own error adds to both sides.
    return {name: (error + plain) / (2 * plain) for name, error in errors.items()}


def with_artefacts(rng, read_noise, artefact_share):
    epochs = recording(read_noise(), N_TRIALS, artefact_share, rng)
    found = gm.validate_selection(epochs, rng=rng, **WINDOW)
    yield Outcome("verdict of a gain", DETECTION, found.verdict.startswith("Use"))
    table = found.to_data_frame().set_index("method")
    for name, ratio in expected_ratios(read_noise, artefact_share).items():
        covers = table.ci_low[name] <= ratio <= table.ci_high[name]
        yield Outcome(f"range of the splits, {name}", COVERAGE, covers)


CHECKS = [
    Check(
        "validate_selection",
        "Equally noisy trials, 12 to 80",
        no_gain,
        n_quick=5,
    ),
    Check(
        "validate_selection",
        "60 trials, a fifth with five times the noise",
        partial(with_artefacts, read_noise=laboratory, artefact_share=0.2),
        n_sets=50,
    ),
    Check(
        "validate_selection",
        "60 trials, not cleaned: rare, large artefacts",
        partial(with_artefacts, read_noise=headset, artefact_share=0),
        n_sets=50,
    ),
]
