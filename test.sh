#!/usr/bin/env bash
# Sets up, builds and runs the tests: ./test.sh [dotnet test arguments]
set -euo pipefail
self="${BASH_SOURCE[0]}"
[[ ! -L "$self" ]] || self="$(readlink -f "$self")"
root="$(CDPATH="" cd -P -- "$(dirname -- "$self")" && pwd)"
source "$root/scripts/common.sh"

project="$root/tests/Kiln.Tests.csproj"
tests="$root/artifacts/bin/Kiln.Tests/release/Kiln.Tests.dll"
is_current "$stamps/Tests" "$tests" "$root/tests" || exclusively rebuild "$stamps/Tests" "$tests" build "$project"
ensure_adapter
exec dotnet test "$project" --configuration Release --no-build "$@"
