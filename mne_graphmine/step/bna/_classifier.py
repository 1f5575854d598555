"""A linear classifier on BNA features."""

import math
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.utils.validation import check_is_fitted

from ..._io import Saveable
from ..._runtime import check_number
from ._bna import BNA, CLUSTER_OPTIONS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PUBLISHED_C = math.exp(-3.5)
# Only documented attributes are saved, which other scikit-learn versions know too.
_SAVED = {
    "scaler": (StandardScaler, ("mean_", "scale_", "var_", "n_features_in_")),
    "svm": (LinearSVC, ("coef_", "intercept_", "classes_", "n_features_in_")),
}


class BNAClassifier(Saveable, Pipeline):
    """The pipeline that :func:`make_bna_classifier` returns, with weights and a file.

    Its steps are ``bna``, ``scaler`` and ``svm``.
    """

    def to_data_frame(self) -> pd.DataFrame:
        """Return each feature's ``weight`` on the standardised scale, largest first.

        A positive weight favours the class in the column ``for``, which is the second
        of two classes. A feature can have a large weight only because it cancels noise.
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
        table = table.sort_values("weight", key=abs, ascending=False, ignore_index=True)
        return table[["name", "weight", "for", "label", "step", "kind"]]

    def summary(self) -> str:
        """Describe the fitted classifier."""
        references = self["bna"].summary()
        return f"Linear SVM on {len(self['bna'].features_)} features; {references}"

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
        if [type(step) for _, step in self.steps] != [BNA, StandardScaler, LinearSVC]:
            raise TypeError("Only the steps of make_bna_classifier can be saved.")
        state = {"bna": self["bna"]}
        for name, (_, attributes) in _SAVED.items():
            check_is_fitted(self[name])
            fitted = {
                attribute: getattr(self[name], attribute) for attribute in attributes
            }
            state[name] = {"params": self[name].get_params(), "fitted": fitted}
        return state

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        steps = [("bna", state["bna"])]
        for name, (kind, _) in _SAVED.items():
            # Another version of scikit-learn may have saved parameters that are gone.
            saved = state[name]["params"]
            known = saved.keys() & kind().get_params().keys()
            step = kind(**{parameter: saved[parameter] for parameter in known})
            vars(step).update(state[name]["fitted"])
            steps.append((name, step))
        return cls(steps)


def make_bna_classifier(
    *,
    templates: str | None = None,
    C: float = _PUBLISHED_C,
    matching: str = "delay",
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
    **options
        Passed to :class:`BNA`.

    Returns
    -------
    BNAClassifier
        An unfitted :class:`sklearn.pipeline.Pipeline` over lists of Evoked.
    """
    check_number("C", C, 0, strict=True)
    if templates is None:
        templates = "clusters" if options.keys() & CLUSTER_OPTIONS else "effects"
    # A large intercept scaling leaves the intercept almost unpenalised.
    svm = LinearSVC(
        C=C, loss="hinge", intercept_scaling=10, max_iter=200_000, random_state=0
    )
    bna = BNA(templates=templates, matching=matching, **options)
    return BNAClassifier([("bna", bna), ("scaler", StandardScaler()), ("svm", svm)])
