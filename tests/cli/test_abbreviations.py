"""An abbreviation that release 0.1.0 understood keeps its meaning."""

import pytest

from mne_graphmine.cli._parser import make_parser

SHARED = {
    "--channel": "Pz",
    "--conditions": "c d",
    "--epoch": "0 1",
    "--method": "core",
    "--min-degree": "2",
    "--montage": "m",
    "--out": "p",
    "--overwrite": "",
    "--polarity": "neg",
    "--reference": "rest",
    "--seed": "3",
    "--window": "0 1",
}
RELEASED = {
    "report": SHARED | {"--save-epochs": "e", "--save-evoked": "e"},
    "study": SHARED
    | {
        "--alpha": "0.1",
        "--bands": "theta",
        "--group-column": "g",
        "--groups": "g",
        "--n-jobs": "2",
        "--participants": "g",
        "--windows": "0.2",
    },
}


@pytest.mark.parametrize("command", RELEASED)
def test_every_unique_prefix(command):
    parser, options = make_parser(), RELEASED[command]

    def parse(text):
        return parser.parse_args(f"{command} f --conditions a b --out o {text}".split())

    for option, value in options.items():
        for length in range(3, len(option)):
            prefix = option[:length]
            if sum(other.startswith(prefix) for other in options) == 1:
                assert parse(f"{prefix} {value}") == parse(f"{option} {value}")
    assert parse("--se=4").seed == 4
