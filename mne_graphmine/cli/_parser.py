"""The command line's arguments."""

import argparse
from contextlib import suppress
from typing import NoReturn

from .._version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See '{self.prog} --help'.\n")


def _number_or_word(text: str) -> float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _add_analysis_options(parser: argparse.ArgumentParser, channel: str) -> None:
    add = parser.add_argument
    add("--channel", help=f"where to select and measure (default: {channel})")
    add(
        "--window",
        nargs=2,
        type=float,
        default=(None, None),
        metavar=("TMIN", "TMAX"),
        help="for the selection and the peak, in s (default: stimulus to end)",
    )
    add(
        "--polarity",
        choices=("abs", "pos", "neg"),
        default="abs",
        help="the peak's sign (default: abs, either)",
    )
    add(
        "--montage",
        help="an MNE montage or a file of positions (default: the recording's own, "
        "or else the 10-05 system matched by label)",
    )
    add(
        "--reference",
        type=str.lower,
        choices=("auto", "rest", "average", "recorded"),
        default="auto",
        help="default: auto, which is REST where the electrodes allow it",
    )
    add(
        "--method",
        choices=("hubs", "core"),
        default="hubs",
        help="the selection (default: hubs, as published)",
    )
    add(
        "--min-degree",
        type=_number_or_word,
        default="auto",
        metavar="K",
        help="the degree of a hub (default: auto, the best of 1 to 4)",
    )
    add(
        "--epoch",
        nargs=2,
        type=float,
        default=(-0.2, 0.8),
        metavar=("TMIN", "TMAX"),
        help="how to cut continuous data, in s (default: -0.2 0.8)",
    )


def _add_common_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: 0)")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace earlier output"
    )


def make_parser() -> argparse.ArgumentParser:
    """Build the parser of all commands."""
    parser = _Parser(
        prog="mne-graphmine",
        description="Graph-based analysis of event-related EEG and MEG.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    report = commands.add_parser(
        "report", help="re-reference, select trials and measure peaks in one recording"
    )
    add = report.add_argument
    add("file", help="epochs (FIF, EEGLAB), or continuous data with events")
    add("--out", default="report.html", help="the report (default: report.html)")
    add(
        "--conditions",
        nargs="+",
        metavar="NAME",
        help="event names, or tags that pool several (default: each event type)",
    )
    _add_analysis_options(report, "that of the highest SNR")
    add("--save-epochs", metavar="NAME-epo.fif", help="write the selected epochs")
    add("--save-evoked", metavar="NAME-ave.fif", help="write their averages")
    _add_common_options(report)

    study = commands.add_parser("study", help="analyse many subjects, and their group")
    add = study.add_argument
    add("files", nargs="+", help="epochs, averages or continuous data; or their folder")
    add("--conditions", nargs=2, required=True, metavar=("A", "B"), help="to compare")
    add("--out", required=True, metavar="DIR", help="the folder; a rerun resumes in it")
    add("--groups", "--participants", metavar="TABLE", help="a participants.tsv or CSV")
    add("--group-column", metavar="NAME", help="its column of groups (default: group)")
    _add_analysis_options(study, "Cz, or another midline channel")
    add(
        "--bands",
        nargs="+",
        metavar="NAME",
        help="of delta theta alpha beta (default: all)",
    )
    add(
        "--windows",
        type=_number_or_word,
        default=0.1,
        help="of the network: seconds (default: 0.1), tuned, decoding or stationary",
    )
    add("--alpha", type=float, default=0.05, help="the network's FDR (default: 0.05)")
    add("--n-jobs", type=int, metavar="N", help="subjects at a time; -1 for all cores")
    _add_common_options(study)

    demo = commands.add_parser("demo", help="show every method on a simulated cohort")
    demo.add_argument(
        "--out",
        default="demo.html",
        help="the report (default: demo.html), or a folder to keep the whole study in",
    )
    _add_common_options(demo)
    return parser
