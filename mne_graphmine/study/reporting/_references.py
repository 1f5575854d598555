"""The works that a methods text can cite."""

import re

_WORKS = [
    (
        "Benjamini, Y., & Hochberg, Y. (1995). Controlling the false discovery rate: A "
        "practical and powerful approach to multiple testing. Journal of the Royal "
        "Statistical Society B, 57, 289-300."
    ),
    (
        "Davidson, R., & Flachaire, E. (2008). The wild bootstrap, tamed at last. "
        "Journal of Econometrics, 146, 162-169."
    ),
    (
        "Dimitriadis, S. I., et al. (2018). A novel, fast, reliable, and data-driven "
        "method for simultaneous single-trial mining and amplitude-latency estimation "
        "based on proximity graphs and network analysis. Frontiers in "
        "Neuroinformatics, 12, 59."
    ),
    (
        "Gramfort, A., et al. (2013). MEG and EEG data analysis with MNE-Python. "
        "Frontiers in Neuroscience, 7, 267."
    ),
    (
        "Greenhouse, S. W., & Geisser, S. (1959). On methods in the analysis of "
        "profile data. Psychometrika, 24, 95-112."
    ),
    (
        "Holm, S. (1979). A simple sequentially rejective multiple test procedure. "
        "Scandinavian Journal of Statistics, 6, 65-70."
    ),
    (
        "Nichols, T. E., & Holmes, A. P. (2002). Nonparametric permutation tests for "
        "functional neuroimaging: A primer with examples. Human Brain Mapping, 15, "
        "1-25."
    ),
    (
        "Padilla-Buritica, J. I., et al. (2020). Non-stationary group-level "
        "connectivity analysis for enhanced interpretability of oddball tasks. "
        "Frontiers in Neuroscience, 14, 446."
    ),
    (
        "Stern, Y., Reches, A., & Geva, A. B. (2016). Brain network activation "
        "analysis utilizing spatiotemporal features for event related potentials "
        "classification. Frontiers in Computational Neuroscience, 10, 137."
    ),
    (
        "Vinck, M., et al. (2011). An improved index of phase-synchronization for "
        "electrophysiological data in the presence of volume-conduction, noise and "
        "sample-size bias. NeuroImage, 55, 1548-1565."
    ),
    (
        "Welch, B. L. (1947). The generalization of Student's problem when several "
        "different population variances are involved. Biometrika, 34, 28-35."
    ),
    (
        "Yao, D. (2001). A method to standardize a reference of scalp EEG recordings "
        "to a point at infinity. Physiological Measurement, 22, 693-711."
    ),
]


def references_in(text: str) -> list[str]:
    """Return the works that a text cites by their first author and year."""

    def is_cited(work: str) -> bool:
        author, year = work.partition(",")[0], work.partition("(")[2][:4]
        return re.search(rf"{author}[^()]*\(?{year}", text) is not None

    return list(filter(is_cited, _WORKS))
