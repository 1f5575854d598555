"""A linear classifier on BNA features."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import NotFittedError
from sklearn.metrics import accuracy_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.utils.validation import check_is_fitted

from ..._io import Saveable
from ..._runtime import check_number, single_threaded_blas
from ...cohort import Subjects, in_subject_order, name_recordings
from ._bna import BNA, CLUSTER_OPTIONS
from ._plain import PlainModel
from ._preparation import prepare, prepare_new
from ._vote import WaveformVote, binned_waveforms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PUBLISHED_C = math.exp(-3.5)
# Only documented attributes are saved, which other scikit-learn versions know too.
_SAVED = {
    "scaler": (StandardScaler, ("mean_", "scale_", "var_", "n_features_in_")),
    "svm": (LinearSVC, ("coef_", "intercept_", "classes_", "n_features_in_")),
}


def _check_waveforms(waveforms: object) -> None:
    if not isinstance(waveforms, bool | np.bool_):
        raise TypeError(f"waveforms must be True or False, got {waveforms!r}.")


class BNAClassifier(Saveable, Pipeline):
    """The pipeline that :func:`make_bna_classifier` returns, with weights and a file.

    Parameters
    ----------
    steps : list of tuple
        The steps ``bna``, ``scaler`` and ``svm``.
    transform_input, memory, verbose
        As in :class:`sklearn.pipeline.Pipeline`.
    waveforms : bool
        As in :func:`make_bna_classifier`. The waveform model is not one of the steps,
        so a slice of the pipeline lacks it.
    """

    def __init__(
        self,
        steps: list[tuple[str, Any]],
        *,
        transform_input: list[str] | None = None,
        memory: Any = None,
        verbose: bool = False,
        waveforms: bool = False,
    ) -> None:
        super().__init__(
            steps, transform_input=transform_input, memory=memory, verbose=verbose
        )
        self.waveforms = waveforms

    def _has_usual_steps(self) -> bool:
        kinds = [type(step) for _, step in self.steps]
        return kinds == [BNA, StandardScaler, LinearSVC]

    def _fitted_vote(self) -> WaveformVote:
        vote = getattr(self, "vote_", None)
        if vote is None:
            raise NotFittedError(
                "This classifier is not fitted with waveforms=True yet. Call fit."
            )
        return vote

    def fit(self, X: Subjects, y: ArrayLike | None = None, **params: Any) -> Self:
        """Fit the steps and, with ``waveforms=True``, the waveform model.

        Parameters
        ----------
        X : list | dict
            Evoked objects, files of one average, or Parcellation objects.
        y : array, shape (n_recordings,)
            Each recording's class.
        **params
            Passed to the steps. The waveform model uses the SVM's sample and class
            weights too.

        Returns
        -------
        BNAClassifier
            The fitted classifier.
        """
        _check_waveforms(self.waveforms)
        self.vote_: WaveformVote | None = None
        if isinstance(X, Mapping) and y is not None:
            # The SVM would take a Series by position, where BNA matches it by name.
            y = in_subject_order("y", y, list(name_recordings(X)))
        if not self.waveforms:
            return super().fit(X, y, **params)
        if not self._has_usual_steps():
            raise TypeError(
                "waveforms=True needs the steps of make_bna_classifier. Keep those "
                "steps, or set waveforms=False."
            )
        if y is None:
            raise TypeError("A classifier needs each recording's class. Pass y.")
        named = name_recordings(X)
        labels = in_subject_order("y", y, list(named))
        recordings = prepare(self["bna"], named)  # once, for both models
        super().fit(recordings, labels, **params)

        bna = self["bna"]
        features = bna.templates_.filled(bna.train_features_)
        svm_decisions = self[1:].decision_function(features)
        # The second name is the one that scikit-learn's metadata routing uses.
        weights = params.get("svm__sample_weight", params.get("sample_weight"))
        with single_threaded_blas():
            waveforms = binned_waveforms(bna, recordings)
            model = PlainModel.fit(waveforms, labels, weights, self["svm"].class_weight)
        self.vote_ = WaveformVote.from_training(model, svm_decisions, waveforms)
        return self

    def decision_function(self, X: Subjects, **params: Any) -> np.ndarray:
        """Return each recording's decision value.

        Parameters
        ----------
        X : list | dict
            As in :meth:`fit`.
        **params
            Passed to the steps.

        Returns
        -------
        array, shape (n_recordings,) | (n_recordings, n_classes)
            With two classes, a positive value favours the second.
        """
        if not self.waveforms:
            return super().decision_function(X, **params)
        vote = self._fitted_vote()
        recordings = prepare_new(self["bna"], name_recordings(X, minimum=1))
        waveforms = binned_waveforms(self["bna"], recordings)
        return vote.combine(super().decision_function(recordings, **params), waveforms)

    def predict(self, X: Subjects, **params: Any) -> np.ndarray:
        """Return each recording's predicted class.

        Parameters
        ----------
        X : list | dict
            As in :meth:`fit`.
        **params
            Passed to the steps.

        Returns
        -------
        array, shape (n_recordings,)
            The class that :meth:`decision_function` favours.
        """
        if not self.waveforms:
            return super().predict(X, **params)
        decisions = self.decision_function(X, **params)
        if decisions.ndim == 1:
            return self.classes_[(decisions > 0).astype(int)]
        return self.classes_[decisions.argmax(axis=1)]

    def score(
        self,
        X: Subjects,
        y: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        **params: Any,
    ) -> float:
        """Return the accuracy of :meth:`predict`.

        Parameters
        ----------
        X, y
            As in :meth:`fit`.
        sample_weight : array, shape (n_recordings,) | None
            How much each recording counts. None counts all equally.
        **params
            Passed to the steps.

        Returns
        -------
        float
            The share of recordings that are classified correctly.
        """
        if not self.waveforms:
            return super().score(X, y, sample_weight, **params)
        if y is None:
            raise TypeError("A score needs each recording's class. Pass y.")
        named = name_recordings(X, minimum=1)
        labels = in_subject_order("y", y, list(named))
        predicted = self.predict(named, **params)
        return float(accuracy_score(labels, predicted, sample_weight=sample_weight))

    def to_data_frame(self) -> pd.DataFrame:
        """Return each feature's ``weight`` on the standardised scale, largest first.

        A positive weight favours the class in the column ``for``, which is the second
        of two classes. A feature can have a large weight only because it cancels noise.

        With ``waveforms=True`` the weights are those in the summed decision value, and
        each channel and time bin has a row of the ``kind`` ``"waveform"``. These are
        small, since the waveform model spreads its vote over many of them.
        """
        svm = self["svm"]
        check_is_fitted(svm)
        # Two classes share one row of weights; more have one each.
        favoured = svm.classes_[1:] if len(svm.coef_) == 1 else svm.classes_
        features = self["bna"].features_
        table = pd.concat(
            features.assign(**{"for": label, "weight": weights})
            for label, weights in zip(favoured, svm.coef_, strict=True)
        )
        if self.waveforms:
            vote = self._fitted_vote()
            table["weight"] *= vote.svm_factor
            table = pd.concat([table, vote.weight_table(self["bna"], favoured)])
        table = table.sort_values("weight", key=abs, ascending=False, ignore_index=True)
        return table[["name", "weight", "for", "label", "step", "kind"]]

    def summary(self) -> str:
        """Describe the fitted classifier."""
        references = self["bna"].summary()
        models = f"Linear SVM on {len(self['bna'].features_)} features"
        if self.waveforms:
            n_means = len(self._fitted_vote().model.mean)
            models += f", plus logistic regression on {n_means} waveform amplitudes"
        return f"{models}; {references}"

    def plot(self, *, axes: Any = None, show: bool = True) -> "Figure":
        """Plot the largest weights.

        Parameters
        ----------
        axes : matplotlib.axes.Axes | None
            Where to draw. None makes a new figure.
        show : bool
            Whether to show the figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.
        """
        from ...viz.bna_scores import plot_weights

        return plot_weights(self.to_data_frame(), axes, show)

    def _state(self) -> dict[str, Any]:
        if not self._has_usual_steps():
            raise TypeError("Only the steps of make_bna_classifier can be saved.")
        state = {"bna": self["bna"]}
        for name, (_, attributes) in _SAVED.items():
            check_is_fitted(self[name])
            fitted = {
                attribute: getattr(self[name], attribute) for attribute in attributes
            }
            state[name] = {"params": self[name].get_params(), "fitted": fitted}
        if self.waveforms:
            # The SVM is nested, so that a release without this option refuses the file
            # instead of predicting with the SVM alone.
            vote = self._fitted_vote().to_state()
            state["svm"] = {"svm": state["svm"], "vote": vote}
        return state

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        vote = state["svm"].get("vote")
        if vote is not None:
            state = state | {"svm": state["svm"]["svm"]}
        steps = [("bna", state["bna"])]
        for name, (kind, _) in _SAVED.items():
            # Another version of scikit-learn may have saved parameters that are gone.
            saved = state[name]["params"]
            known = saved.keys() & kind().get_params().keys()
            step = kind(**{parameter: saved[parameter] for parameter in known})
            vars(step).update(state[name]["fitted"])
            steps.append((name, step))
        classifier = cls(steps, waveforms=vote is not None)
        classifier.vote_ = None if vote is None else WaveformVote.from_state(vote)
        return classifier


def make_bna_classifier(
    *,
    templates: str | None = None,
    C: float = _PUBLISHED_C,
    matching: str = "delay",
    waveforms: bool = False,
    **options: Any,
) -> BNAClassifier:
    """Make a pipeline of BNA features, standardisation and a linear SVM.

    Parameters
    ----------
    templates : "effects" | "clusters" | None
        ``"clusters"`` is the published method. ``"effects"`` also works when responses
        are small. None is ``"effects"``, unless an option of the clustering is given.
    C : float
        The SVM's inverse regularisation; the default is the paper's, exp(-3.5).
    matching : "delay" | "fixed"
        ``"delay"`` allows for responses that are later or earlier as a whole.
        ``"fixed"`` is the published matching.
    waveforms : bool
        True adds the vote of a logistic regression on every channel's means in bins of
        20 ms, for slow, broad, weak effects that make no clear STEP. The decision value
        is then the sum of both models', each divided by its SD in training. New
        recordings must cover all of ``tmin`` to ``tmax``, and ``matching`` does not
        shift their waveforms.
    **options
        Passed to :class:`BNA`.

    Returns
    -------
    BNAClassifier
        An unfitted :class:`sklearn.pipeline.Pipeline` over lists of Evoked.

    Examples
    --------
    >>> import mne_graphmine as gm
    >>> subjects = gm.simulation.simulate_cohort(9, n_standard=40, noise=5e-6, rng=0)
    >>> labels = ["target", "standard"]
    >>> averages = [e[name].average() for e in subjects.values() for name in labels]
    >>> classifier = gm.make_bna_classifier().fit(averages[:16], labels * 8)
    >>> classifier.predict(averages[16:]).tolist()  # of a new subject
    ['target', 'standard']
    """
    check_number("C", C, 0, strict=True)
    _check_waveforms(waveforms)
    if templates is None:
        templates = "clusters" if options.keys() & CLUSTER_OPTIONS else "effects"
    # A large intercept scaling leaves the intercept almost unpenalised.
    svm = LinearSVC(
        C=C, loss="hinge", intercept_scaling=10, max_iter=200_000, random_state=0
    )
    bna = BNA(templates=templates, matching=matching, **options)
    steps = [("bna", bna), ("scaler", StandardScaler()), ("svm", svm)]
    return BNAClassifier(steps, waveforms=waveforms)
