"""A group's effects as MNE's and mne-connectivity's own objects."""

import json
from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from .._runtime import InputError, name_list
from ..cohort import info_at_rate
from ..signals import Layout

if TYPE_CHECKING:
    from mne_connectivity import SpectroTemporalConnectivity


def _exporter(layout: Layout) -> str:
    """Return the name of the method that suits a signal."""
    if layout.links is not None:
        return "to_connectivity"
    if layout.freqs is not None:
        return "to_tfr"
    return "to_evoked" if layout.source is None else "to_stc"


def _grand_effect(
    effects: Any, name: str | None, masked: bool, method: str
) -> np.ndarray:
    """Return the effect of the term that a name means, in its regions or anywhere."""
    if (suitable := _exporter(effects.layout)) != method:
        raise InputError(f"{method} does not suit this signal. Use {suitable}.")
    terms = effects.asked.terms
    if name is None and len(terms) > 1:
        raise InputError(
            "Each term has an effect of its own. Pass the name of an effect, or one of "
            f"{name_list(term.name for term in terms)}."
        )
    term = next((each for each in terms if name in (None, each.name)), None)
    if term is None:
        rows = [effects.index_of(str(name))]
        term = effects.term_of(rows[0])
    else:
        rows = [row for row in effects.table.index if effects.term_of(row) is term]
    inside = effects.regions[rows].any(axis=0) if masked else True
    return np.where(inside, effects.effect_of(term), 0).astype(float)


class EffectExports:
    """The methods of :class:`Effects` that hand over to other libraries."""

    if TYPE_CHECKING:
        subjects: list[str]
        info: mne.Info | None

        @property
        def layout(self) -> Layout: ...
        @property
        def question(self) -> str: ...

    def to_evoked(self, name: str | None = None, *, masked: bool = True) -> mne.Evoked:
        """Return the grand effect in the evoked response, unsmoothed.

        Parameters
        ----------
        name : str | None
            An effect's name in the table, or a term's for all of its effects. None is
            all effects, if only one term was searched.
        masked : bool
            Whether to give 0 outside those effects.

        Returns
        -------
        mne.Evoked
            Its ``nave`` is the number of subjects.
        """
        return mne.EvokedArray(
            _grand_effect(self, name, masked, "to_evoked"),
            self.info,
            tmin=self.layout.times[0],
            comment=name or self.question,
            nave=len(self.subjects),
            verbose=False,
        )

    def to_tfr(
        self, name: str | None = None, *, masked: bool = True
    ) -> "mne.time_frequency.AverageTFR":
        """Return the grand effect in power or phase locking, unsmoothed.

        Parameters
        ----------
        name, masked
            As in :meth:`to_evoked`.

        Returns
        -------
        mne.time_frequency.AverageTFR
            Power is in dB already.
        """
        data, times = _grand_effect(self, name, masked, "to_tfr"), self.layout.times
        info: Any = self.info
        if len(times) > 1:  # MNE crops and plots by the rate
            info = info_at_rate(info, 1 / np.diff(times).mean())
        return mne.time_frequency.AverageTFRArray(
            info.copy(),
            data,
            times.copy(),
            np.array(self.layout.freqs),
            nave=len(self.subjects),
            comment=name or self.question,
            method="morlet",
        )

    def to_connectivity(
        self, name: str | None = None, *, masked: bool = True
    ) -> "SpectroTemporalConnectivity":
        """Return the grand effect in coupling, unsmoothed.

        Parameters
        ----------
        name, masked
            As in :meth:`to_evoked`.

        Returns
        -------
        mne_connectivity.SpectroTemporalConnectivity
            Symmetric, with each band at its mean frequency. Signed coupling is
            antisymmetric, and positive where the row's channel leads.
        """
        from mne_connectivity import SpectroTemporalConnectivity

        layout = self.layout
        values = _grand_effect(self, name, masked, "to_connectivity")
        names, (first, second) = layout.nodes.names, np.asarray(layout.links).T
        matrices = np.zeros((len(names), len(names), *values.shape[1:]))
        matrices[first, second] = values
        matrices[second, first] = -values if layout.is_signed_coupling else values
        attributes = {"bands": json.dumps(layout.bands)} if layout.bands else {}
        if sensors := layout.nodes.sensors:
            places = dict(zip(names, sensors.positions.tolist(), strict=True))
            attributes["head_positions"] = json.dumps(places)
        return SpectroTemporalConnectivity(
            matrices.reshape(-1, *values.shape[1:]),
            freqs=np.array(layout.freqs),
            times=layout.times.copy(),
            n_nodes=len(names),
            names=list(names),
            indices="all",
            method=layout.quantity,
            **attributes,
        )

    def to_stc(self, name: str | None = None, *, masked: bool = True) -> Any:
        """Return the grand effect in source space, for MNE's own plotting.

        Parameters
        ----------
        name, masked
            As in :meth:`to_evoked`.

        Returns
        -------
        mne.SourceEstimate | mne.VolSourceEstimate | mne.MixedSourceEstimate
            Of the subjects' class, averaged in bins of about 10 ms.
        """
        data, times = _grand_effect(self, name, masked, "to_stc"), self.layout.times
        source: Any = self.layout.source
        kinds = (mne.SourceEstimate, mne.VolSourceEstimate, mne.MixedSourceEstimate)
        kind = {each.__name__: each for each in kinds}[source["class"]]
        step = np.diff(times).mean()
        return kind(data, source["vertices"], times[0], step, source["subject"])
