"""The command line's arguments."""

import argparse
from collections.abc import Iterable
from typing import Any, NoReturn

from .._version import __version__
from ._values import (
    REFERENCE_WORDS,
    AddComponent,
    StoreReference,
    factor,
    mask,
    number_or_none,
    number_or_word,
    setting,
)

# Abbreviations that were unique in 0.1.0 keep their meaning beside newer options.
_REPORT_ABBREVIATIONS = {
    "--r": "--reference",
    "--re": "--reference",
    "--e": "--epoch",
    "--se": "--seed",
}
_STUDY_ABBREVIATIONS = _REPORT_ABBREVIATIONS | {
    "--s": "--seed",
    "--co": "--conditions",
    "--b": "--bands",
    "--ba": "--bands",
    # And those that were unique in 0.2.0
    "--con": "--conditions",
    "--a": "--alpha",
}


class _Parser(argparse.ArgumentParser):
    def __init__(
        self, *, abbreviations: dict[str, str] | None = None, **options: Any
    ) -> None:
        super().__init__(**options)
        self.abbreviations = abbreviations or {}

    def _spell_out(self, word: str) -> str:
        option, equals, value = word.partition("=")
        return self.abbreviations.get(option, option) + equals + value

    def parse_known_args(
        self, args: Iterable[str] | None = None, namespace: Any = None
    ) -> tuple[Any, list[str]]:
        """Tie ``rest`` and the like to ``--reference``, so that a file may follow."""
        if args is None:
            return super().parse_known_args(None, namespace)
        words: list[str] = []
        for word in map(self._spell_out, args):
            option = words[-1] if words else ""
            is_reference = option.startswith("--ref") and "--reference".startswith(
                option
            )
            if is_reference and word.lower() in REFERENCE_WORDS:
                words[-1] = f"{option}={word}"
            else:
                words.append(word)
        parsed, rest = super().parse_known_args(words, namespace)
        if hasattr(parsed, "config") and not hasattr(parsed, "given"):
            # A second pass without defaults shows which options override the file's.
            bare = argparse.Namespace(**dict.fromkeys(vars(parsed)))
            super().parse_known_args(words, bare)
            parsed.given = {
                name for name, x in vars(bare).items() if x not in (None, [])
            }
            self._check_study(parsed)
        return parsed, rest

    def _check_study(self, parsed: argparse.Namespace) -> None:
        has_design = parsed.within or parsed.cells or parsed.between or parsed.covariate
        if parsed.conditions and (parsed.within or parsed.cells):
            self.error("--conditions and --within both name conditions. Keep one")
        needed = {
            "files": parsed.files,
            "--conditions or --within": parsed.conditions or has_design,
            "--out": parsed.out or self.prog.endswith("check"),
        }
        if not parsed.config and (missing := [n for n, x in needed.items() if not x]):
            self.error(f"the following arguments are required: {', '.join(missing)}")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See '{self.prog} --help'.\n")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--task", metavar="NAME", help="of a BIDS folder that has several")
    add("--session", metavar="LABEL", help="the one to use, or all to pool them")
    add(
        "--events",
        metavar="SOURCE",
        help="annotations, a trigger channel, or a column of the events (default: the "
        "source that holds the conditions)",
    )
    add(
        "--trigger-mask",
        type=mask,
        metavar="BITS",
        help="the bits that carry codes, such as 255 (default: all but status bits)",
    )
    add(
        "--epoch",
        nargs=2,
        type=float,
        default=(-0.2, 0.8),
        metavar=("TMIN", "TMAX"),
        help="how to cut continuous data, in s (default: -0.2 0.8)",
    )
    add(
        "--montage",
        help="an MNE montage or a file of positions (default: the recording's own, "
        "or else the 10-05 system or a BioSemi cap, matched by label)",
    )
    add(
        "--filter",
        nargs=2,
        type=number_or_none,
        metavar=("LOW", "HIGH"),
        help="the pass band in Hz; none leaves an end open (default: no filter)",
    )
    add(
        "--baseline",
        nargs=2,
        type=number_or_none,
        metavar=("TMIN", "TMAX"),
        help="the interval to subtract, in s (default: up to the event for continuous "
        "data; epochs and averages stay as saved)",
    )
    add(
        "--reference",
        nargs="+",
        action=StoreReference,
        default="auto",
        metavar="NAME",
        help="auto, rest, average, recorded, or channels such as M1 M2 (default: auto, "
        "which is REST where the electrodes allow it)",
    )
    add(
        "--reject",
        type=float,
        metavar="MICROVOLTS",
        help="drop epochs in which any good EEG channel spans more (default: none)",
    )
    add(
        "--reader-option",
        type=setting,
        action="append",
        metavar="NAME=VALUE",
        help="an argument for MNE's reader of the format; repeatable",
    )


def _add_analysis_options(parser: argparse.ArgumentParser, channel: str) -> None:
    add = parser.add_argument
    add("--channel", help=f"where to measure peaks (default: {channel})")
    add(
        "--window",
        nargs=2,
        type=float,
        default=(None, None),
        metavar=("TMIN", "TMAX"),
        help="for the peak and the mean, in s (default: stimulus to end)",
    )
    add(
        "--polarity",
        choices=("abs", "pos", "neg"),
        default="abs",
        help="the peak's sign (default: abs, either)",
    )
    add(
        "--method",
        choices=("weighted", "none", "core", "hubs"),
        help="how trials are averaged: with less weight for noisy ones (default), "
        "plainly, without outlying ones, or only the published hubs",
    )
    add(
        "--min-degree",
        type=number_or_word,
        metavar="K",
        help="select hubs of this degree; auto takes the best of 1 to 4",
    )
    _add_reading_options(parser)


def _add_common_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: 0)")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace earlier output"
    )


def _add_design_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("design").add_argument
    add(
        "--conditions",
        nargs=2,
        metavar=("A", "B"),
        help="two to compare; target=11,12 names and pools codes",
    )
    add(
        "--within",
        type=factor,
        nargs="+",
        action="extend",
        metavar="NAME=A,B",
        help="a factor and its levels, in place of --conditions; repeatable",
    )
    add(
        "--cells",
        nargs="+",
        metavar="NAME",
        help="each cell's condition; the last factor changes fastest (default: the "
        "levels, as tags); one cell alone is tested against its baseline",
    )
    for flag, holds in (("--between", "groups"), ("--covariate", "numbers")):
        add(
            flag,
            action="append",
            metavar="NAME",
            help=f"a column of {holds} in the participants table; repeatable",
        )
    add(
        "--groups",
        "--participants",
        metavar="TABLE",
        help="a participants.tsv or CSV (default: a BIDS root's; with --between or "
        "--covariate, the folder's)",
    )
    add("--group-column", metavar="NAME", help="its column of groups (default: group)")


def _add_signal_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("power, itc and wpli").add_argument
    add(
        "--signal-baseline",
        nargs=2,
        type=number_or_none,
        metavar=("TMIN", "TMAX"),
        help="their baseline, in s, such as none 0 (default: no baseline)",
    )
    add("--induced", action="store_true", help="subtract the evoked response first")
    add("--signed", action="store_true", help="take wPLI before its modulus")


def _add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    files = add(
        "files",
        nargs="+",
        help="epochs, averages or continuous data; their folder; or a BIDS root",
    )
    files.required = False  # --config may name them
    add("--out", metavar="DIR", help="the folder; a rerun resumes in it")
    add(
        "--config",
        metavar="FILE",
        help="a study.toml with the settings; other options override it",
    )
    add(
        "--analyses",
        nargs="+",
        metavar="NAME",
        help="components effects power itc wpli network classifier averaging (default: "
        "the first two, and with --conditions also the last three)",
    )
    _add_design_options(parser)
    _add_signal_options(parser)
    _add_analysis_options(parser, "that of the clearest effect; with --window, Cz")
    add(
        "--component",
        nargs=5,
        action=AddComponent,
        metavar=("NAME", "CHANNELS", "TMIN", "TMAX", "POLARITY"),
        help="a measure named in advance, with its test, such as N170 PO7,PO8 0.11 "
        "0.2 neg; left=PO7,right=PO8 makes regions; repeatable",
    )
    add(
        "--bands",
        nargs="+",
        metavar="NAME",
        help="of the network or wpli: delta theta alpha beta (the default), and gamma",
    )
    add(
        "--windows",
        type=number_or_word,
        default=0.1,
        help="of the network: seconds (default: 0.1), tuned, decoding or stationary",
    )
    add("--alpha", type=float, default=0.05, help="the error rate (default: 0.05)")
    add(
        "--templates",
        choices=("effects", "clusters"),
        default="effects",
        help="BNA's group STEPs (default: effects; clusters is the published way)",
    )
    add("--n-jobs", type=int, metavar="N", help="subjects at a time; -1 for all cores")
    _add_common_options(parser)


def make_parser() -> argparse.ArgumentParser:
    """Build the parser of all commands."""
    parser = _Parser(
        prog="mne-graphmine",
        description="Graph-based analysis of event-related EEG and MEG.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    report = commands.add_parser(
        "report",
        help="re-reference, average and measure peaks in one recording",
        abbreviations=_REPORT_ABBREVIATIONS,
    )
    add = report.add_argument
    add(
        "file",
        nargs="+",
        help="epochs, or continuous data with events; or one subject's runs",
    )
    add("--out", default="report.html", help="the report (default: report.html)")
    add(
        "--conditions",
        nargs="+",
        metavar="NAME",
        help="event names, tags or codes; target=11,12 names and pools (default: each "
        "event type)",
    )
    _add_analysis_options(report, "that of the highest SNR")
    add("--save-epochs", metavar="NAME-epo.fif", help="write the epochs that count")
    add("--save-evoked", metavar="NAME-ave.fif", help="write the averages")
    _add_common_options(report)

    for name, purpose in (
        ("study", "analyse many subjects, and their group"),
        ("check", "print the plan of a study, and analyse nothing"),
    ):
        command = commands.add_parser(
            name, help=purpose, abbreviations=_STUDY_ABBREVIATIONS
        )
        _add_study_options(command)

    demo = commands.add_parser("demo", help="show every method on a simulated cohort")
    demo.add_argument(
        "--out",
        default="demo.html",
        help="the report (default: demo.html), or a folder to keep the whole study in",
    )
    _add_common_options(demo)
    return parser
