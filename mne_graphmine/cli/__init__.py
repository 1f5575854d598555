"""The ``mne-graphmine`` command."""

import sys
import warnings
from collections.abc import Sequence

from ._parser import make_parser

__all__ = ["main"]


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


def _show_warning(message: object, *_: object) -> None:
    print(f"warning: {_one_line(message)}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    arguments = make_parser().parse_args(argv)
    # Imported late, so that --help and mistyped options answer at once.
    import matplotlib
    import mne

    matplotlib.use("agg")
    from .._runtime import make_console_lenient
    from .._runtime.progress import console_progress
    from . import _commands

    make_console_lenient()
    try:
        with (
            warnings.catch_warnings(),
            mne.use_log_level("warning"),
            console_progress(),
        ):
            warnings.simplefilter("default", RuntimeWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            return getattr(_commands, arguments.command)(arguments)
    except MemoryError as error:
        size = f" ({_one_line(error)})" if str(error) else ""
        print(
            f"error: The program ran out of memory{size}. Resample the recordings, "
            "use fewer channels or jobs, or allow it more memory.",
            file=sys.stderr,
        )
        return 1
    except (ValueError, TypeError, OSError) as error:
        print(f"error: {_one_line(error) or type(error).__name__}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("error: interrupted; no file was left half-written.", file=sys.stderr)
        return 130
