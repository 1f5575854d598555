"""What REST, the graph Fourier filter and the screen for network events achieve.

python benchmarks/sensor_validation.py [rest] [fourier] [events]
"""

import mne
import numpy as np
import pandas as pd
from _shared import DATA, read_attention, read_picture_matching, run_parts, show

import mne_graphmine as gm
from mne_graphmine.simulation import simulate_oddball


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def rest():
    for name in ("eeglab30", "sample60"):
        toolbox = np.load(DATA / "rest_reference" / f"{name}.npz")
        places = dict(
            zip(toolbox["ch_names"].tolist(), 0.095 * toolbox["xyz"], strict=True)
        )
        info = mne.create_info(list(places), 100.0, "eeg")
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        found = gm.set_rest_reference(mne.EvokedArray(toolbox["data_in_uV"], info))
        print(
            f"REST against the toolbox, {name}: "
            f"{error(found.data, toolbox['data_rest_uV']):.2%}"
        )
    for channels in (19, 64):
        info = simulate_oddball(1, 1, channels=channels).epochs.info
        sphere = mne.make_sphere_model("auto", "auto", info)
        sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
        forward = mne.make_forward_solution(info, None, sources, sphere)
        upper = np.repeat(forward["source_rr"][:, 2] > sphere["r0"][2], 3)
        truth = forward["sol"]["data"][:, upper]
        average = mne.EvokedArray(truth - truth.mean(axis=0), info)
        found = gm.set_rest_reference(average, forward=forward).data
        peer = average.copy().set_eeg_reference("REST", forward=forward).data
        print(
            f"{channels} electrodes, four-shell head: error "
            f"{error(gm.set_rest_reference(average).data, truth):.1%} with REST and "
            f"{error(average.data, truth):.1%} with the average; with a Forward, "
            f"{error(found, peer):.0e} from MNE"
        )


def fourier():
    def held_out(epochs, tmin, tmax):
        fitted = gm.GraphFourierFilter(tmin, tmax, rng=0).fit(epochs)
        return fitted.kept_.mean(), fitted.held_out_gain_, fitted.held_out_signal_

    smooth = simulate_oddball(0, 120, channels=64, noise=0, rng=0).epochs
    noise = 30e-6 * np.random.default_rng(0).standard_normal(smooth.get_data().shape)
    smooth.apply_function(lambda data: data + noise, channel_wise=False)
    people = [
        held_out(epochs, 0.05, 0.25) for epochs in read_picture_matching().values()
    ]
    rows = {
        "simulated P3 in sensor noise": held_out(smooth, 0.2, 0.5),
        "visual_attention, 50-250 ms": held_out(read_attention(), 0.05, 0.25),
        "visual_attention, 250-600 ms": held_out(read_attention(), 0.25, 0.6),
        "picture_matching, 50-250 ms, median": np.nanmedian(people, axis=0),
        "picture_matching, lowest": np.nanmin(people, axis=0),
        "picture_matching, highest": np.nanmax(people, axis=0),
    }
    show("Graph Fourier filter", pd.DataFrame(rows, index=["kept", "gain", "signal"]).T)


def events():
    rng = np.random.default_rng(0)
    raw = mne.io.read_raw(DATA / "visual_attention" / "eeglab_data.set", preload=True)
    raw.drop_channels(["EOG1", "EOG2"])

    def at_random_times():
        samples = np.sort(
            rng.choice(np.arange(100, raw.n_times - 200), 80, replace=False)
        )
        return mne.Epochs(
            raw, np.column_stack([samples, 0 * samples, samples > 0]), tmin=-0.5, tmax=1
        )

    noises = {
        "simulated noise": lambda: simulate_oddball(60, 0, response=0, rng=rng).epochs,
        "real EEG cut at random times": at_random_times,
    }
    measures = {
        "alpha PLV": lambda epochs: gm.compute_dynamic_plv(epochs, 8, 13),
        "beta PLV": lambda epochs: gm.compute_dynamic_plv(epochs, 15, 25),
        "alpha wPLI": lambda epochs: gm.compute_phase_connectivity(epochs, [8, 10, 12]),
    }
    counts = {
        title: {
            name: sum(
                len(gm.mine_network_dynamics(measure(make())).event_times) > 0
                for _ in range(100)
            )
            for name, measure in measures.items()
        }
        for title, make in noises.items()
    }
    show("Sets of 100 with any event", pd.DataFrame(counts))


if __name__ == "__main__":
    run_parts(rest, fourier, events)
