"""Where each release's pins are."""

import json
from pathlib import Path

RELEASES = ("0.1.0", "0.2.0")


def pins_of(release):
    return Path(__file__).parent / release


def read_pins(name):
    """Return one JSON file of every release."""
    return {
        release: json.loads((pins_of(release) / name).read_text())
        for release in RELEASES
    }
