"""A few numbers from each method, on seeded simulations.

Each function names the settings that it pins, so a new default does not move it.
"""

from functools import cache

import numpy as np

import mne_graphmine as gm

CONDITIONS = ["target", "standard"]
P3 = {"tmin": 0.25, "tmax": 0.45, "polarity": "pos"}
HUBS = {"method": "hubs", "min_degree": "auto"}


@cache
def cohort():
    return gm.simulation.simulate_cohort(
        8,
        n_standard=24,
        n_target=24,
        channels=19,
        response=3,
        artifact_fraction=0.1,
        coupling=gm.simulation.Coupling(strength=6),
        rng=0,
    )


def person():
    return cohort()["sim-01"]


@cache
def parcellated():
    averages = [
        epochs[condition].average()
        for epochs in cohort().values()
        for condition in CONDITIONS
    ]
    parcellations = gm.BNA(bands=["delta", "theta"]).parcellate(averages)
    return parcellations, CONDITIONS * 8, np.repeat(list(cohort()), 2)


def simulation():
    simulated = gm.simulation.simulate_single_trials(1, n_trials=10, rng=0)[0]
    noise = gm.simulation.fit_ar_noise(person(), "Pz", order=2)
    return {
        "oddball": person().get_data(),
        "single trials": simulated.epochs.get_data(),
        "noise model": noise.coefficients,
    }


def rest():
    return {"data": gm.set_rest_reference(person().average()).data}


def selection():
    hubs = gm.mine_trials(person(), "Pz", method="hubs", min_degree=4)
    core = gm.mine_trials(person(), method="core")
    validation = gm.validate_selection(person(), "Pz", n_splits=3, rng=0)
    return {
        "degree": hubs.degree,
        "embedding": hubs.embedding,
        "efficiency": hubs.conditions.efficiency,
        "automatic hubs": gm.select_trials(person(), "Pz", **HUBS).selection,
        "core": core.mask,
        "weighted average": gm.robust_average(person()).data,
        "validation": validation.errors,
        "tuning": gm.tune_selection(person(), "Pz").snr,
        "order": gm.order_trials(person(), "Pz").order,
    }


def measures():
    peak = gm.measure_peak(person()["target"], "Pz", rng=0, **P3)
    reliability = gm.compute_reliability(cohort(), "Pz", fractions=[0.5], **P3, **HUBS)
    table = reliability.measures
    return {
        "snr": gm.compute_snr(person(), "Pz"),
        "peak amplitude": peak.amplitude,
        "peak latency": peak.latency,
        "amplitudes": table.value[table.measure == "amplitude"],
        "latencies": table.value[table.measure == "latency"],
    }


def single_trials():
    targets = person()["target"]
    numbers = {}
    for method in ("whitened", "woody", "mlr", "mlrd"):
        table = gm.estimate_single_trials(targets, "Pz", method=method, **P3).metadata
        numbers[f"{method} latency"] = table.latency
        numbers[f"{method} amplitude"] = table.amplitude
    aligned = gm.align_trials(targets, targets.metadata.p3_latency)
    return numbers | {
        "aligned": aligned.get_data(),
        "pca": gm.denoise_trials(targets, method="pca").get_data(),
        "svd": gm.denoise_trials(targets, method="svd").get_data(),
        "difference": gm.difference_trials(person(), *CONDITIONS).get_data(),
    }


def bna():
    X, y, people = parcellated()
    classifier = gm.make_bna_classifier(templates="clusters", matching="delay")
    evaluation = gm.cross_validate_bna(
        X, y, people, classifier=classifier, n_splits=2, rng=0
    )
    model = gm.BNA().fit(X[2:], y[2:])
    score = gm.score_recording(X[0], model, label="target")
    return {
        "latencies": X[0].steps.latency,
        "sizes": X[0].steps.n_voxels,
        "group steps": model.to_data_frame().amplitude,
        "chance": model.to_data_frame().chance,
        "connections": model.connections().peak_lag,
        "features": model.transform(X[:2]),
        "decisions": evaluation.decisions.decision,
        "similarity": score.similarity,
        "own similarity": gm.score_recording(X[0], X[2]).similarity,
    }


def phase():
    numbers = {
        method: gm.compute_phase_connectivity(
            person(), [6, 10], method=method, decim=4
        ).get_data()
        for method in ("wpli", "pli", "wpli2_debiased", "plv")
    }
    plv = gm.compute_dynamic_plv(person()["target"], 8, 14)
    dynamics = gm.mine_network_dynamics(plv, min_ratio=1)
    return numbers | {"dynamic plv": plv.get_data(), "profile": dynamics.profile}


def group_network():
    def network(**options):
        return gm.compute_group_network(
            cohort(), CONDITIONS, bands=["alpha"], decim=2, rng=0, **options
        )

    default, decoding = network(), network(windows="decoding")
    return {
        "links": default.mask,
        "p-values": default.p_values,
        "node strength": default.node_strength,
        "accuracy": decoding.accuracy,
        "decoded windows": decoding.windows,
        "tuned windows": network(windows="tuned").windows,
        "nbs": network(correction="nbs", n_permutations=100).mask,
        "unsupervised": network(rule="unsupervised").mask,
    }


def sensor_graph():
    targets, standards = (person()[condition] for condition in CONDITIONS)
    fitted = gm.GraphFourierFilter(0.25, 0.45, rng=0).fit(targets)
    features = gm.GraphFourierFeatures(targets.info, n_modes=3)
    return {
        "embedding": gm.embed_sensors(targets.average()).embedding,
        "snr of modes": fitted.snr_,
        "filtered": fitted.apply(targets.average()).data,
        "features": np.abs(features.fit_transform(targets.get_data())),
        "ranking": gm.rank_graph_modes(targets, standards).scores,
    }


def graphs():
    points = np.random.default_rng(0).normal(size=(20, 6))
    distances = gm.graph.euclidean_distances(points)
    weights = np.exp(-distances) - np.eye(20)
    return {
        "dcor": gm.graph.distance_correlation(points),
        "gabriel": gm.graph.gabriel_graph(points).toarray(),
        "planar gabriel": gm.graph.gabriel_graph(points[:, :2]).toarray(),
        "neighbourhood": gm.graph.relative_neighborhood_graph(points).toarray(),
        "isomap": gm.graph.isomap(points).embedding,
        "planed tree": gm.graph.plane_tree(points),
        "tree order": gm.graph.tree_order(points),
        "runs test": gm.graph.wald_wolfowitz(points[:9], points[9:]).statistic,
        "global efficiency": gm.graph.global_efficiency(distances),
        "local efficiency": gm.graph.local_efficiency(distances),
        "pagerank": gm.graph.pagerank(weights),
        "dominant sets": gm.graph.dominant_sets(weights).labels,
        "modularity": gm.graph.modularity_test(weights, n_random=5, rng=0).null,
        "spectrum": gm.graph.fourier_basis(weights).eigenvalues[1:],
    }


def statistics():
    first, second = np.random.default_rng(0).normal(size=(2, 12, 30))
    return {
        "icc": gm.stats.icc(first[:, :2] + second[:, :1]),
        "effect size": gm.stats.effect_size(first, second, paired=True),
        "paired t": gm.stats.two_sample_p_values(first, second, test="t", paired=True),
        "response": gm.stats.response_p_value(first + 0.3 * second[0]),
        "snr profile": gm.stats.snr_profile(first + second[0], 100.0),
    }


METHODS = (
    simulation,
    rest,
    selection,
    measures,
    single_trials,
    bna,
    phase,
    group_network,
    sensor_graph,
    graphs,
    statistics,
)


def digest(values):
    """Reduce an array to numbers that change if its values or their order do."""
    values = np.asarray(values, dtype=float).ravel()
    missing = np.isnan(values)
    values = values[~missing]
    ramp = np.linspace(1, 2, len(values))
    return {
        "counts": [len(values), int(missing.sum())],
        "sums": [
            float(np.mean(np.abs(values))),
            float(np.sqrt(np.mean(values**2))),
            float(np.mean(ramp * values)),
        ],
    }
