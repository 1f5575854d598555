"""A BIDS recording's sidecars: events, bad channels, types and positions."""

from ._sidecars import add_sidecars, sidecar_files
