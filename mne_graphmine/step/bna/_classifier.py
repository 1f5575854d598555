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
from ._bna import BNA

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

        With two classes a positive weight speaks ``for`` the second. Weights say what
        the classifier uses, which includes features that only cancel noise.
        """
        svm = self["svm"]
        check_is_fitted(svm)
        favoured = svm.classes_[-len(svm.coef_) :]
        table = pd.concat(
            self["bna"].features_.assign(**{"for": label, "weight": weights})
            for label, weights in zip(favoured, svm.coef_, strict=True)
        )
        table = table.sort_values("weight", key=abs, ascending=False, ignore_index=True)
        name, *details = self["bna"].features_.columns
        return table[[name, "weight", "for", *details]]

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
            known = kind().get_params()
            step = kind(
                **{k: v for k, v in state[name]["params"].items() if k in known}
            )
            vars(step).update(state[name]["fitted"])
            steps.append((name, step))
        return cls(steps)


def make_bna_classifier(
    *, C: float = _PUBLISHED_C, matching: str = "delay", **options: Any
) -> BNAClassifier:
    """Make a pipeline of BNA features, standardisation and a linear SVM.

    Parameters
    ----------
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
    # The large intercept scaling all but frees the intercept from the penalty.
    svm = LinearSVC(
        C=C, loss="hinge", intercept_scaling=10, max_iter=200_000, random_state=0
    )
    steps = [("bna", BNA(matching=matching, **options)), ("scaler", StandardScaler())]
    return BNAClassifier([*steps, ("svm", svm)])
