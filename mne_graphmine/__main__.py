"""Entry point of ``python -m mne_graphmine``."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
