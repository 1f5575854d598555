# In the repository's settings, the source of GitHub Pages must be "GitHub Actions".
name: Publish the manual

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: manual

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      MPLBACKEND: agg
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          cache: pip
      - uses: actions/cache@v4
        with:
          path: ~/mne_data
          key: samples-${{ hashFiles('mne_graphmine/datasets/**') }}
      - run: python -m pip install --quiet ".[doc]"
      - run: sphinx-build -W --keep-going doc doc/_build/html
      - uses: actions/upload-pages-artifact@v3
        with:
          path: doc/_build/html

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
