"""What the test and the screen for network events find.

python benchmarks/dynamics_validation.py [sensitivity] [attention] [edges]
"""

import warnings

import mne
import numpy as np
import pandas as pd
from _calibration import dynamics
from _calibration.dynamics import N_SURROGATES, cut, surrogate_events, while_coupled
from _shared import read_attention, run_parts, show
from scipy import fft

import mne_graphmine as gm
from mne_graphmine.connectivity import BANDS

N_SETS = 30
SHARES = (0, 0.25, 0.5, 0.9)


def phase_randomised_events(rng, con):
    """Test the largest link change with surrogates that need no trials.

    All links' time courses get the same random Fourier phases, which keeps their
    spectra and correlations. The epoch's ends are left out, as in the real test.
    """
    times = np.array(con.times)
    clear = (times > times[0] + 0.14) & (times < times[-1] - 0.14)
    times = times[clear]
    links = gm.graph.connectivity_links(con)[clear]
    after = times > 0

    def profile(courses):
        return np.abs(courses[after] - courses[~after].mean(axis=0)).max(axis=1)

    spectra = fft.rfft(links, axis=0)
    heights = []
    for _ in range(N_SURROGATES):
        turned = spectra * np.exp(2j * np.pi * rng.random((len(spectra), 1)))
        heights.append(profile(fft.irfft(turned, len(links), axis=0)).max())
    recorded = profile(links)
    p_value = (np.sum(np.array(heights) >= recorded.max()) + 1) / (N_SURROGATES + 1)
    return times[after][[recorded.argmax()]] if p_value <= 0.05 else np.array([])


def events_by_each_route(rng, epochs, other):
    events = {
        f"Epochs, {distance}": surrogate_events(
            rng, epochs, other=other, distance=distance
        )
        for distance in ("link", "eigenvector")
    }
    con = gm.compute_dynamic_plv(epochs, *BANDS["alpha"], decim=3)
    other_con = None
    if other is None:
        events["connectivity, phase-randomised"] = phase_randomised_events(rng, con)
    else:
        other_con = gm.compute_dynamic_plv(other, *BANDS["alpha"], decim=3)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The trial counts are not matched")
        screened = gm.mine_network_dynamics(con, other=other_con)
    events["connectivity, screen"] = screened.event_times
    return events


def sensitivity():
    designs = {"80 against their baseline": (80, 0), "20 against 80 others": (20, 80)}
    rows = []
    for design, (n_trials, n_others) in designs.items():
        for share in SHARES:
            rng = np.random.default_rng([n_trials, round(100 * share)])
            for _ in range(N_SETS):
                epochs = cut(rng, n_trials, share=share)
                other = cut(rng, n_others) if n_others else None
                for route, times in events_by_each_route(rng, epochs, other).items():
                    found = while_coupled(times) if share else len(times) > 0
                    rows.append((design, route, share, found))
    table = pd.DataFrame(rows, columns=["trials", "route", "share", "found"])
    show(
        f"Sets of {N_SETS} with an event: anywhere at share 0, or else at its time",
        table.pivot_table("found", ["trials", "route"], "share", "sum", sort=False),
    )


def attention():
    epochs = read_attention()
    induced = epochs.copy().subtract_evoked()
    for band, edges in BANDS.items():
        calls = {
            "link": {"con": epochs},
            "link, without the average": {"con": induced},
            "eigenvector": {"con": epochs, "distance": "eigenvector"},
            "positions": {"con": epochs["position1"], "other": epochs["position2"]},
        }
        for title, options in calls.items():
            found = gm.mine_network_dynamics(band=band, rng=0, **options)
            print(f"{title}: {found.summary()}", flush=True)
            for event in found.to_data_frame().itertuples():
                print(f"    {event.channel_1}-{event.channel_2}: {event.change:+.2f}")
        screened = gm.mine_network_dynamics(gm.compute_dynamic_plv(epochs, *edges))
        print(f"screen: {screened.summary()}\n")


def edges():
    """Measure how the start of an epoch moves PLV where nothing changes."""
    raw = dynamics.attention()
    continuous = raw.get_data()[::2]
    info = mne.create_info(len(continuous), raw.info["sfreq"], "eeg")
    # Trials start every 8 samples, so times 8 apart see nearly the same data.
    n_samples, stride, middle = 193, 8, 96
    starts = range(0, raw.n_times - n_samples, stride)
    data = np.stack([continuous[:, start : start + n_samples] for start in starts])
    epochs = mne.EpochsArray(data, info, tmin=-0.5)
    rows = {}
    for band, (low, high) in BANDS.items():
        plv = gm.compute_dynamic_plv(epochs, low, high).get_data("raveled")
        tested = gm.mine_network_dynamics(epochs[:5], band=band, n_surrogates=19)
        (first,) = epochs.time_as_index(tested.times[0], use_rounding=True)
        rows[band] = {
            "left out (s)": tested.times[0] - epochs.tmin,
            "at the start": np.abs(plv[:, 0] - plv[:, middle]).max(),
            "at the first time": np.abs(
                plv[:, first] - plv[:, middle + first % stride]
            ).max(),
        }
    show("Largest shift of a link's PLV", pd.DataFrame(rows).T)


if __name__ == "__main__":
    run_parts(sensitivity, attention, edges)
