name: book

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"  # every Monday, so that a vanished package or data set is noticed

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # for Debian's Chromium
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # a test builds the released book
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run
        env:
          MULTIPATCH_DOWNLOAD: "1"  # run the chapters on Italy and Denver too

  site:
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: make site
        env:  # for the links to the source, Binder, Colab and Codespaces
          MULTIPATCH_REPOSITORY: ${{ github.repository }}
          MULTIPATCH_BRANCH: ${{ github.ref_name }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/site/html

  plain:  # Colab opens only notebooks that are on GitHub, so they get a branch of their own
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: python -m pip install --quiet -c requirements.txt -e ".[book]"
      - run: multipatch exercises _build/plain --plain
        env:
          MULTIPATCH_REPOSITORY: ${{ github.repository }}
          MULTIPATCH_BRANCH: ${{ github.ref_name }}
      - run: bash .ci/push-folder _build/plain plain-notebooks

  publish:
    if: github.event_name == 'push'
    needs: [test, site]
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
