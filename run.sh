#!/usr/bin/env bash
# Opens the sample level, or another: ./run.sh [LEVEL] [--frames N] [--screenshot PNG]
set -euo pipefail
self="${BASH_SOURCE[0]}"
[[ ! -L "$self" ]] || self="$(readlink -f "$self")"
root="$(CDPATH="" cd -P -- "$(dirname -- "$self")" && pwd)"
source "$root/scripts/common.sh"

run_program Sample "$@"
