"""Spell out what a console cannot show, in place of raising.

Redirected output on Windows is cp1252, and a cluster's job may be ASCII.
"""

import codecs
import logging
import sys
from typing import Any

_SPELLINGS = {
    "µ": "u",
    "×": "x",
    "·": "*",
    "–": "-",
    "−": "-",
    "±": "+/-",
    "≥": ">=",
    "≤": "<=",
    "²": "^2",
    "→": "->",
}
_SPELL_OUT = "mne_graphmine.spell_out"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spell signs in ASCII, and escape other characters, so that names stay apart."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    escaped = character.encode("ascii", "backslashreplace").decode("ascii")
    return _SPELLINGS.get(character, escaped), error.start + 1


def _fit_for(stream: Any, text: str) -> str:
    encoding = getattr(stream, "encoding", None)
    if not isinstance(encoding, str):  # it takes text as it is
        return text
    return text.encode(encoding, _SPELL_OUT).decode(encoding)


def printable(text: str) -> str:
    """Return text that ``print`` can write."""
    return _fit_for(sys.stdout, text)


def make_console_lenient() -> None:
    """Let everything be printed; for the command line, which owns its streams."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_SPELL_OUT)


class _SpellingLogger(logging.LoggerAdapter):
    """Writes to MNE's log in the characters that its console or file can take."""

    @property
    def level(self) -> int:
        """MNE's log level."""
        return self.logger.level

    def process(self, msg: Any, kwargs: Any) -> tuple[Any, Any]:
        """Spell out what any of the handlers would refuse."""
        for handler in self.logger.handlers:
            msg = _fit_for(getattr(handler, "stream", None), msg)
        return msg, kwargs


codecs.register_error(_SPELL_OUT, _spell_out)
logger = _SpellingLogger(logging.getLogger("mne"))
