"""The methods text's sentences on the components' tests and on the searches."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..._runtime import counted, hertz, milliseconds
from ...effects import Effects, ERPMeasures
from ...signals import LINK_SD, SPACE_SD, SPECTRAL_TIME_SD, TIME_SD

if TYPE_CHECKING:
    from .. import Study

_WPLI = "Coupling was the weighted phase lag index (Vinck et al., 2011)"
_VALUES = {
    "power": "Power was the mean over trials of 10·log10 power",
    "itc": "Phase locking was the inter-trial coherence",
    "wpli": _WPLI,
    "signed_wpli": f"{_WPLI} before its modulus",
}


def _components(study: "Study", measures: ERPMeasures) -> Iterator[str]:
    named = []
    for name, each in measures.components.items():
        sets = each.get("regions", {"": each["channels"]})
        channels = "; ".join(f"{k}: " * bool(k) + ", ".join(v) for k, v in sets.items())
        window = milliseconds(each["tmin"], each["tmax"], exact=True)
        named.append(f"{name} ({channels}; {window})")
    yield (
        "The mean amplitude over channels and times that were named in advance was "
        f"measured for {' and '.join(named)}."
    )
    if study.component_tests.empty:
        return
    if measures.design is not None:
        is_corrected = bool((study.component_tests.epsilon < 1 - 1e-9).any())
        yield (
            "It was tested by an analysis of variance with type III sums of squares"
            + ", with centred covariates" * bool(measures.design.covariates)
            + ", with the correction of Greenhouse and Geisser (1959)" * is_corrected
            + f", at an alpha of {study.params['alpha']:g} for each term."
        )
        if measures.design.between or measures.design.covariates:
            yield "Intervals came from HC2 standard errors, for unequal variances."
        yield (
            "Robust p-values came from a wild bootstrap of up to 10,000 sign flips "
            "(Davidson & Flachaire, 2008). Follow-up t tests were corrected within "
            "each term (Holm, 1979)."
        )
        return
    yield "The conditions were compared by two-sided paired t tests."
    if study.component_tests.test.nunique() > 1:
        yield (
            "Groups were compared by Welch's t tests, on the mean of the conditions "
            "and on their difference."
        )
    if len(measures.components) > 1:
        yield "P-values were corrected for the number of components (Holm, 1979)."


def _signal(effects: Effects) -> Iterator[str]:
    """Say how a subject's values of a spectral signal were made."""
    layout, settings = effects.layout, effects.params["signal"]
    values = _VALUES.get(layout.quantity, f"Coupling was the {layout.unit[1]}")
    freqs, cycles = np.array(settings["freqs"]), np.array(settings["n_cycles"])
    where = f"at {', '.join(f'{freq:g}' for freq in freqs)} Hz"
    if layout.bands:
        bands = ", ".join(
            f"{name} {hertz(*edges)}" for name, edges in layout.bands.items()
        )
        where = f"at {len(freqs)} frequencies, averaged in bands ({bands})"
    counts = "min(f/2, 7)"
    if not np.allclose(cycles, np.minimum(freqs / 2, 7)):
        counts = ", ".join(f"{count:.3g}" for count in dict.fromkeys(cycles))
    yield f"{values}, from Morlet wavelets of {counts} cycles {where}."
    if settings.get("induced"):
        yield "Each condition's average was first subtracted from its trials."
    if layout.quantity != "power" or settings["induced"]:
        ends = dict.fromkeys([effects.n_trials.min(), effects.n_trials.max()])
        number = " to ".join(map(str, ends))
        yield f"Equally many trials ({number}) were drawn for all that was compared."
    if layout.baseline is not None:
        yield f"The mean from {milliseconds(*layout.baseline)} was subtracted."


def _space(effects: Effects) -> str:
    """Say what was searched, and how it was smoothed."""
    layout, params = effects.layout, effects.params
    places = counted(len(layout.nodes.names), "channel")
    if layout.links is not None:
        places = f"the links between {places}"
    widths = []
    if layout.span is None:
        seconds = TIME_SD if layout.freqs is None else SPECTRAL_TIME_SD
        widths.append(f"{milliseconds(seconds)} in time")
    if layout.nodes.sensors and len(layout.nodes.names) > 1:
        radians = SPACE_SD if layout.links is None else LINK_SD
        widths.append(f"{radians:g} rad on the scalp")
    smoothing = f", after Gaussian smoothing (SD {' and '.join(widths)})" * bool(widths)
    span = milliseconds(params["tmin"], params["tmax"])
    when = f"as the mean from {span}" if layout.span else f"from {span}"
    return f"searched over {places}, {when}{smoothing}"


def _search(searches: list[Effects]) -> Iterator[str]:
    """Describe the statistic and the test, which all searches share."""
    params = searches[0].params
    yield (
        "The map's statistic was the effect over the sum of its standard error and of "
        "the map's mean standard error."
    )
    if any(term.df > 1 for each in searches for term in each.asked.terms):
        yield (
            "For a term with several degrees of freedom it was √(b'(V + W)⁻¹b), with "
            "the estimates b, their HC2 covariance V, and its mean over the map W."
        )
    flipped = "the subjects' contrasts (Nichols & Holmes, 2002)"
    if any(not each.asked.applied.table.empty for each in searches):
        flipped = (
            "the subjects' residuals without the term (Davidson & Flachaire, 2008)"
        )
    yield (
        "Each peak was tested against the largest values of "
        f"{params['n_permutations']} maps with permuted signs of {flipped}, at a "
        f"family-wise error rate of {params['alpha']:g} for each term and signal. An "
        "effect's size was the weighted mean of the unsmoothed values over the region "
        "with at least half of the peak's height (after Stern et al., 2016), with "
        "weights that were fitted without the subject being measured."
    )


def describe_tests(study: "Study") -> Iterator[str]:
    """Yield the sentences on every test that was run."""
    if study.components is not None:
        yield from _components(study, study.components)
    if study.effects is not None:
        if study.params["channels_note"]:
            yield study.params["channels_note"]
        yield f"The averages were {_space(study.effects)}."
    if study.group_effects is not None:
        yield "Groups were compared on the conditions' mean and on their difference."
    spectral = [x for x in (study.power, study.itc, study.wpli) if x is not None]
    for effects in spectral:
        yield from _signal(effects)
        yield f"It was {_space(effects)}."
    voltage = [x for x in (study.effects, study.group_effects) if x is not None]
    if voltage or spectral:
        yield from _search(voltage + spectral)
