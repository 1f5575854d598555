"""The names of the files that a study writes."""

from ...recordings import STUDY_AVERAGES

# Fields of a study: results are saved and tabulated, and tables are only tabulated.
_FIRST_RESULTS = (
    "reliability",
    "bna",
    "bna_evaluation",
    "network",
    "group_evaluation",
    "group_network",
)
_LATER_RESULTS = (
    "effects",
    "group_effects",
    "interaction_effects",
    "components",
    "power",
    "itc",
    "wpli",
)
FIELD_TABLES = (
    "subjects",
    "peaks",
    "validation",
    "quality",
    "component_tests",
    "reference_check",
)

FIRST_RELEASE_OUTPUTS = [
    "report.html",
    "methods.txt",
    "study.h5",
    *(f"{name}.csv" for name in ("subjects", "peaks", "validation")),
    *(f"{name}.csv" for name in ("measures", "group_steps")),
    *(f"{name}.{kind}" for name in _FIRST_RESULTS for kind in ("csv", "h5")),
]
OUTPUTS = [
    *FIRST_RELEASE_OUTPUTS,
    STUDY_AVERAGES,
    "results.txt",
    "study.toml",
    *(
        f"{name}.csv"
        for name in ("scores", "quality", "component_tests", "reference_check")
    ),
    *(f"{name}.csv" for name in ("findings", "components_wide", "scores_wide")),
    *(f"{name}.{kind}" for name in _LATER_RESULTS for kind in ("csv", "h5")),
]


RESULTS = (*_FIRST_RESULTS, *_LATER_RESULTS)
