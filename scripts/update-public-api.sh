#!/usr/bin/env bash
# Rewrites each library's PublicAPI.Unshipped.txt from its code. Read the diff: every new line is a promise kept for good.
# PublicAPI.Shipped.txt holds what a release has promised. It is never written here, and a name that left it fails a strict build.
set -euo pipefail
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
source "$root/scripts/common.sh"

# The analyzer reports each public name that the files lack, so it is shown empty ones. A failure puts the old ones back.
work="$root/artifacts/public-api"
libraries=(Ecs Geometry Assets Gpu Gpu.Dawn Systems)
rm -rf "$work/old"
for library in "${libraries[@]}"; do
    folder="$root/src/$library"
    mkdir -p "$work/old/$library"
    [[ -f "$folder/PublicAPI.Shipped.txt" ]] || echo '#nullable enable' > "$folder/PublicAPI.Shipped.txt"
    [[ ! -f "$folder/PublicAPI.Unshipped.txt" ]] || cp "$folder/PublicAPI.Unshipped.txt" "$work/old/$library/"
    echo '#nullable enable' > "$folder/PublicAPI.Unshipped.txt"
done
trap 'cp -r "$work/old/." "$root/src/"' EXIT

DOTNET_CLI_UI_LANGUAGE=en quietly build "$root/src/Systems/Kiln.Systems.csproj" --artifacts-path "$work" -consoleLoggerParameters:NoSummary \
    -p:Strict=false -p:RunAnalyzersDuringBuild=true -p:EnableNETAnalyzers=false > "$work/log" ||
    { grep -v RS0016 "$work/log" >&2 || true; fail "the build failed."; }

trap - EXIT
for library in "${libraries[@]}"; do
    sed -n "/[\\/]Kiln\.$library\.csproj\]/ s/.*RS0016: Symbol '\(.*\)' is not part of the declared public API.*/\1/p" "$work/log" |
        LC_ALL=C sort -u >> "$root/src/$library/PublicAPI.Unshipped.txt"
    echo "Kiln.$library: $(($(wc -l < "$root/src/$library/PublicAPI.Unshipped.txt") - 1)) public names not yet shipped"
done
