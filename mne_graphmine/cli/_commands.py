"""What each command reads, calls and writes."""

import math
import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mne

from .._io import atomic_path, check_writable, save_report
from .._runtime import InputError, recorded_warnings
from ..recordings import ReadingOptions, read_files, with_ascii_names
from ..report import (
    RecordingAnalysis,
    analyze_recording,
    group_warnings,
    readable_peaks,
    report_recording,
)
from ._options import analysis_options, reading_options, study_options

if TYPE_CHECKING:
    from ..study import Study

_ENDINGS = {
    "out": (".html", ".htm"),
    "save_epochs": (".fif", ".fif.gz"),
    "save_evoked": (".fif", ".fif.gz"),
}


def _check_outputs(arguments: Namespace) -> None:
    taken = [Path(fname).resolve() for fname in arguments.file]
    for option, endings in _ENDINGS.items():
        if (fname := getattr(arguments, option)) is None:
            continue
        flag = "--" + option.replace("_", "-")
        if not fname.endswith(endings):
            raise InputError(f"{flag} must end in {endings[0]}, got '{fname}'.")
        if Path(fname).resolve() in taken:
            raise InputError(
                f"{flag} names '{fname}', which is in use. Choose another."
            )
        taken.append(check_writable(fname, arguments.overwrite).resolve())


def _print_analysis(analysis: RecordingAnalysis, printed: Sequence[str] = ()) -> None:
    print(*(note for note in analysis.notes if note not in printed), "", sep="\n")
    print(readable_peaks(analysis).to_string(index=False), end="\n\n")
    if analysis.validation is not None:
        print(analysis.validation.verdict)


def _write_selected(analysis: RecordingAnalysis, arguments: Namespace) -> None:
    if arguments.save_epochs:
        with atomic_path(arguments.save_epochs, arguments.overwrite) as path:
            with_ascii_names(analysis.selected).save(path, verbose="error")
        print(f"Wrote {arguments.save_epochs}")
        if analysis.averaging.method == "weighted":
            print("These trials are not weighted; robust_average gives their averages.")
    if arguments.save_evoked:
        evokeds = list(map(with_ascii_names, analysis.trials.averages()))
        with atomic_path(arguments.save_evoked, arguments.overwrite) as path:
            mne.write_evokeds(path, evokeds, verbose="error")
        print(f"Wrote {arguments.save_evoked}")


def report(arguments: Namespace) -> int:
    """Analyse one recording."""
    _check_outputs(arguments)
    options = ReadingOptions(**reading_options(arguments))
    with recorded_warnings() as warnings:
        reading = read_files(
            arguments.file, options, task=arguments.task, session=arguments.session
        )
    if isinstance(reading.recording, list):
        raise InputError(
            f"'{arguments.file[0]}' holds averages, and trials are needed. Pass epochs "
            "or continuous data, or run a study of such files."
        )
    for note in reading.notes:
        print(note)
    channel = arguments.channel and reading.channel(arguments.channel)
    reference = reading.reference or arguments.reference
    is_prepared = reference != "recorded" or options.filter is not None
    reading.check_measured([channel], is_prepared=is_prepared)
    analysis = analyze_recording(
        reading.recording,
        channel,
        reference=reference,
        **analysis_options(arguments),
    )
    _print_analysis(analysis, reading.notes)
    title = ", ".join(Path(fname).name for fname in arguments.file[:3])
    page = report_recording(analysis, title, reading.notes, warnings)
    _write_selected(analysis, arguments)
    save_report(page, arguments.out, overwrite=arguments.overwrite)
    print(f"Wrote {arguments.out}")
    return 0


def _print_study(result: "Study") -> None:
    print("", result.summary(), *result.notes, "", result.results, "", sep="\n")


@contextmanager
def _warnings_by_kind() -> Iterator[list[str]]:
    """Hold the warnings back, and print each kind once."""
    with recorded_warnings(silent=True) as messages:
        try:
            yield messages
        finally:
            for kind in group_warnings(messages):
                print(f"warning: {' '.join(kind.summary().split())}", file=sys.stderr)


def _unanswered(result: "Study", options: dict[str, Any]) -> list[str]:
    """Say why each analysis that the command asked for has no result."""
    from ..study import analyses

    asked = [analyses.SEARCH, analyses.COMPONENTS, analyses.COMPONENT_TESTS]
    if options["groups"] or options["group_column"]:
        asked += [analyses.GROUP_SEARCH, analyses.GROUP_COMPONENTS]
    if options["pick"]:
        asked.append("table of peaks")
    if options["templates"] != "effects":
        asked.append("BNA")
    reasons = dict(result.skipped)
    if options["analyses"]:
        asked = list(reasons)
    elif (options["bands"] or options["windows"] != 0.1) and result.network is None:
        asked.append("network")
        reasons.setdefault("network", "It needs single trials.")
    lines = [
        f"There was no {step}. {reasons[step]}" for step in asked if step in reasons
    ]
    return lines + [
        f"Component '{row.component}' could not be tested in {row.n_subjects} subjects."
        for row in result.component_tests.itertuples()
        if getattr(row, "test", "conditions") == "conditions"
        and math.isnan(row.p_value)
    ]


@_warnings_by_kind()
def study(arguments: Namespace) -> int:
    """Analyse many subjects; the exit status is 1 if one, or an analysis, failed."""
    from ..study import run_study

    options = study_options(arguments)
    print(f"Analysing the recordings into {options['out']} ...", flush=True)
    result = run_study(**options)
    _print_study(result)
    print(f"Wrote {Path(options['out']) / 'report.html'}")
    errors = [*result.failures.values(), *_unanswered(result, options)]
    for cause in errors:
        print(f"error: {cause}", file=sys.stderr)
    return int(bool(errors))


def check(arguments: Namespace) -> int:
    """Print a study's plan; the exit status is 1 if it leaves a subject out."""
    from ..study import check_study

    with _warnings_by_kind() as warnings:
        plan = check_study(**study_options(arguments))
        warnings.clear()  # the plan has them
    print("", plan, sep="\n")
    return int(bool(plan.failures))


def demo(arguments: Namespace) -> int:
    """Show every method on a simulated cohort."""
    from ..study.demo import SIMULATED, run_demo

    out = Path(arguments.out)
    only_report = out.suffix.lower() in _ENDINGS["out"]
    if only_report or out.is_dir():
        check_writable(out if only_report else out / "report.html", arguments.overwrite)
    print(SIMULATED, "This takes about a minute.", "", sep="\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if only_report else out.expanduser().absolute()
        first, result = run_demo(folder, arguments.seed, arguments.overwrite)
        if only_report:
            with atomic_path(out, arguments.overwrite) as path:
                shutil.copyfile(folder / "report.html", path)
    print("\nThe first simulated subject:")
    _print_analysis(first)
    print("\nThe simulated cohort:", end="")
    _print_study(result)
    print(f"Wrote {out if only_report else out / 'report.html'}")
    return 0
