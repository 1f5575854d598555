"""A group's network of links, band by band and window by window."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._io import Result
from ..._runtime import InputError, check_number, check_option
from ...graph import link_matrices
from ...stats import cell_p_values, effect_size
from ._contrast import contrast_of
from ._link_tests import LinkRule

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from mne_connectivity import SpectroTemporalConnectivity

_CORRECTION_NAMES = {
    "fdr": "FDR",
    "fdr_flat": "flat FDR",
    "nbs": "network-based statistic",
}


@dataclass(eq=False, repr=False, kw_only=True)
class GroupNetwork(Result):
    """The links that hold across a group; see :func:`compute_group_network`.

    Attributes
    ----------
    mask : array of bool, shape (n_bands, n_windows, n_channels, n_channels)
        The links, symmetric.
    p_values : array, shape (n_bands, n_windows, n_channels, n_channels)
        Corrected for all bands, windows and links, and for a search over window
        lengths. NaN under the unsupervised rule, which tests nothing.
    bands : dict
        Each band's name and ``(low, high)`` in Hz, in the order of ``mask``.
    windows : array, shape (n_windows, 2)
        Start and stop in seconds.
    ch_names : list of str
        The channels that all subjects have.
    labels : list of str
        The conditions or groups. Differences are the first minus the second.
    subjects : list of list of str
        The subjects under each label.
    samples : list of array, shape (n_subjects, n_bands, n_windows, n_links)
        Under each label, the values that were tested. Links are in the order of
        ``numpy.triu_indices(n_channels, 1)``.
    times : array, shape (n_times,)
        In seconds.
    node_strength : array, shape (n_labels, n_bands, n_channels, n_times)
        The paper's equation 8: each channel's group-mean connectivity, summed over its
        **significant links only** (those of ``mask``, in any window). It is 0 without
        links, and otherwise differs between the labels by construction, so do not test
        it. :func:`compute_network_courses` uses the whole network.
    erp : array, shape (n_labels, n_channels, n_times) | None
        The grand averages in SI units, if Epochs were given. For groups in two
        conditions, each group's difference wave.
    ch_type : str | None
        Their channel type.
    accuracy : array, shape (2, n_centres) | None
        With ``windows="decoding"``, times and the group's mean accuracy.
    positions : array, shape (n_channels, 2) | None
        Head coordinates for figures.
    tuning : pandas.DataFrame | None
        With ``windows="tuned"``, a row for each window ``length`` (in seconds) and
        ``band``: the lowest ``p_value``, corrected as ``p_values`` are; ``n_links``,
        the pairs that pass in any window; and whether that length was ``chosen``.
    params : dict
        The arguments used; passing ``params["rule"]["seed"]`` as ``rng`` repeats it.
    """

    mask: np.ndarray
    p_values: np.ndarray
    bands: dict[str, tuple[float, float]]
    windows: np.ndarray
    ch_names: list[str]
    labels: list[str]
    subjects: list[list[str]]
    samples: list[np.ndarray]
    times: np.ndarray
    node_strength: np.ndarray
    erp: np.ndarray | None
    ch_type: str | None
    accuracy: np.ndarray | None
    positions: np.ndarray | None
    tuning: pd.DataFrame | None = None

    @property
    def _rule(self) -> LinkRule:
        rule = LinkRule(**self.params["rule"])
        # Files of release 0.1.0 do not name their test. There, "t" was Student's.
        if rule.test == "t" and "test_name" not in self.params:
            return replace(rule, test="student")
        return rule

    def _by_link(self, matrices: np.ndarray) -> np.ndarray:
        """Turn the last two axes, of channels, into one of links."""
        first_ends, second_ends = np.triu_indices(len(self.ch_names), 1)
        return matrices[..., first_ends, second_ends]

    @property
    def density(self) -> np.ndarray:
        """The share of all pairs that are links, shape (n_bands, n_windows)."""
        return self._by_link(self.mask).mean(axis=-1)

    @property
    def effect(self) -> np.ndarray:
        """The mean difference (unsupervised: the mean), in the shape of ``mask``."""
        means = [sample.mean(axis=0) for sample in self.samples]
        if self._rule.supervised:
            return link_matrices(means[0] - means[1])
        return link_matrices(means[0])

    def _name_links(self, band: np.ndarray, link: np.ndarray) -> pd.DataFrame:
        """Return a table of the names behind indices of bands and links."""
        ch_names = np.array(self.ch_names)
        first_ends, second_ends = np.triu_indices(len(ch_names), 1)
        return pd.DataFrame(
            {
                "band": np.array(list(self.bands))[band],
                "channel_1": ch_names[first_ends[link]],
                "channel_2": ch_names[second_ends[link]],
            }
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each link in each band and window.

        It has the means under both labels, their ``difference``, Cohen's d as
        ``effect_size``, the corrected ``p_value`` and ``p_uncorrected``. Effects of
        links that were chosen for their size are overestimates.
        """
        band, window, link = np.nonzero(self._by_link(self.mask))
        table = self._name_links(band, link)
        table[["start", "stop"]] = self.windows[window]
        # Under each label, (subject, row of the table)
        values = [sample[:, band, window, link] for sample in self.samples]
        for number, label_values in enumerate(values, start=1):
            table[f"mean_{number}"] = label_values.mean(axis=0)
        rule = self._rule
        if rule.supervised:
            a, b = values
            table["difference"] = table.mean_1 - table.mean_2
            table["effect_size"] = effect_size(a, b, paired=rule.paired)
            table["p_value"] = self._by_link(self.p_values)[band, window, link]
            table["p_uncorrected"] = cell_p_values(
                a, b, test=rule.test, paired=rule.paired
            )
        return table

    def stability(self, n_left_out: int = 1, *, max_subsets: int = 200) -> pd.DataFrame:
        """Apply the rule again without some subjects, keeping the windows.

        Parameters
        ----------
        n_left_out : int
            How many subjects to leave out at a time; the paper uses 1 and 2.
        max_subsets : int
            If there are more ways to leave them out, this many are drawn.

        Returns
        -------
        pandas.DataFrame
            A row for each link of a band that is ever found, in any window. ``share``
            is that of the subsets which have it. ``status`` is ``"stable"`` if all do,
            ``"lost"`` if some lack it, and ``"gained"`` if only subsets have it.
        """
        check_number("n_left_out", n_left_out, 1, whole=True)
        check_number("max_subsets", max_subsets, 1, whole=True)
        fewest = min(len(sample) for sample in self.samples)
        if fewest - n_left_out < 2:
            raise InputError(
                f"Leaving out {n_left_out} needs at least {n_left_out + 2} subjects, "
                f"and there are {fewest}. Leave out fewer."
            )
        # Both are (band, link).
        share = self._rule.share_of_subsets(self.samples, n_left_out, max_subsets)
        in_whole_group = np.any(self._by_link(self.mask), axis=1)

        status = np.select([~in_whole_group, share < 1], ["gained", "lost"], "stable")
        band, link = np.nonzero(in_whole_group | (share > 0))
        table = self._name_links(band, link)
        return table.assign(share=share[band, link], status=status[band, link])

    def to_connectivity(
        self, *, values: str = "effect"
    ) -> "SpectroTemporalConnectivity":
        """Return the network in mne-connectivity's container.

        Parameters
        ----------
        values : "effect" | "mask"
            What links hold: their ``effect``, or 1. Other pairs are 0.

        Returns
        -------
        mne_connectivity.SpectroTemporalConnectivity
            With the centres of the bands and windows as frequencies and times.
        """
        check_option("values", values, ("effect", "mask"))
        link_values = self.effect if values == "effect" else 1.0
        matrices = np.where(self.mask, link_values, 0.0)
        # The container takes (channel × channel, band, window).
        raveled = matrices.reshape(len(self.bands), len(self.windows), -1)
        from mne_connectivity import SpectroTemporalConnectivity

        return SpectroTemporalConnectivity(
            np.moveaxis(raveled, -1, 0),
            freqs=[np.mean(band) for band in self.bands.values()],
            times=self.windows.mean(axis=1),
            n_nodes=len(self.ch_names),
            names=list(self.ch_names),
            indices="all",
            method=self.params["method"],
        )

    def summary(self) -> str:
        """Say what was compared, and how many links were found."""
        rule = self._rule
        contrast = contrast_of(self)
        n_windows = len(self.windows)
        windows = "1 window" if n_windows == 1 else f"{n_windows} windows"
        if rule.supervised:
            correction = _CORRECTION_NAMES[rule.correction]
            how = f"{rule.test_name}, {correction} at {rule.alpha:g}"
            opening = (
                f"{contrast.quantity} was compared between {contrast.sides}, link by "
                f"link in {windows} ({how})"
            )
        else:
            opening = (
                f"{contrast.method} of {self.labels[0]} in {contrast.sizes[0]} "
                f"subjects was cut at {rule.q:g} of the strongest link in {windows}, "
                "with no test"
            )
        advice = ""
        if rule.supervised and not self.mask.any():
            advice = " The search of find_effects with signal='wpli' has more power."
        return f"{opening}: {self._count_links()}.{advice}"

    def _count_links(self) -> str:
        """Say how many pairs of each band are linked in any window."""
        if not self.mask.any():
            return "no link survives, so the network is empty"
        counts = self._by_link(self.mask).any(axis=1).sum(axis=1)
        by_band = zip(self.bands, counts, strict=True)
        listed = ", ".join(f"{n} in {band}" for band, n in by_band if n > 0)
        total = "1 link" if counts.sum() == 1 else f"{counts.sum()} links"
        return f"the network has {total} ({listed})"

    def plot(
        self,
        kind: str = "links",
        *,
        n_left_out: int = 1,
        axes: Any = None,
        show: bool = True,
    ) -> "Figure":
        """Plot one of the figures of Padilla-Buritica et al. (2020).

        Parameters
        ----------
        kind : str
            ``"links"`` over time under the ERP; ``"topomaps"`` of each channel's links,
            by band and window, or circles if there are no positions; decoding
            ``"accuracy"`` with its change points; ``"tuning"``, each band's lowest
            p-value against the window length; node ``"strength"`` over the significant
            links only (equation 8); or a ``"connectogram"`` of each band's stable,
            lost and gained links.
        n_left_out : int
            For the connectogram, as in :meth:`stability`.
        axes : list of matplotlib.axes.Axes | None
            Two for links; one for accuracy or tuning. For the others, one for each
            band (and window) that has links; the connectogram's must be polar. None
            makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.group_network import plot_group_network

        return plot_group_network(self, kind, n_left_out, axes, show)
