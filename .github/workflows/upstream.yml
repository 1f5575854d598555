# Warnings are errors in the tests, so this also shows what is about to be deprecated.
name: Against the main branches of MNE and mne-connectivity

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: >-
          python -m pip install --quiet -e ".[test]"
          "mne @ git+https://github.com/mne-tools/mne-python@main"
          "mne-connectivity @ git+https://github.com/mne-tools/mne-connectivity@main"
      - run: mne sys_info
      - run: python -m pytest -n 2
