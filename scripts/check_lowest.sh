#!/usr/bin/env bash
# Install the lowest declared version of every dependency, and run the tests with those.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

.venv/bin/python -m venv "$scratch/venv"
.venv/bin/python scripts/lowest_versions.py >"$scratch/lowest.txt"
"$scratch/venv/bin/python" -m pip install --quiet --constraint "$scratch/lowest.txt" --editable '.[cluster,tune]' pytest pytest-xdist
# The public data sets would only repeat the longest tests, and pymoo needs newer libraries than we do.
env -u TRUEGAP_DATA NUMBA_CACHE_DIR="$scratch/kernels" "$scratch/venv/bin/pytest" --quiet -r fE --numprocesses 2 --dist loadfile -k 'not pymoo'
