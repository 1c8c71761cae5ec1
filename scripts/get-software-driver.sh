#!/usr/bin/env bash
# Puts lavapipe, Mesa's software Vulkan driver, in Kiln's per-user cache, where Kiln looks when no adapter is usable.
# Dawn refuses the Mesa 22 of Debian 12, so there the driver comes from bookworm-backports. The packages are
# only unpacked, with an apt state of their own: this needs no root and changes nothing in the system.
set -euo pipefail

fail() {
    echo "kiln: $*" >&2
    exit 1
}

command -v apt-get > /dev/null && command -v dpkg > /dev/null ||
    fail "fetching the software driver needs apt. Install your distribution's Vulkan loader and Mesa Vulkan drivers instead."

cache="${XDG_CACHE_HOME:-$HOME/.cache}/kiln"
mkdir -p "$cache"
exec 9> "$cache/lavapipe.lock"
flock 9
if [[ -f "$cache/lavapipe/icd.json" ]]; then
    echo "kiln: the software driver is already in $cache/lavapipe" >&2
    exit 0
fi

echo "kiln: fetching the software Vulkan driver (lavapipe) into $cache/lavapipe" >&2
work="$(mktemp -d)"
staged="$cache/lavapipe.partial"
trap 'rm -rf "$work" "$staged"' EXIT
rm -rf "$staged"
mkdir -p "$work"/{lists/partial,archives/partial,sources,root} "$staged/lib"

apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o "Dir::Cache::Archives=$work/archives"
    -o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none -o Acquire::Retries=3)
package=mesa-vulkan-drivers
release=()
if [[ "$(. /etc/os-release && echo "${VERSION_CODENAME:-}")" == bookworm ]]; then
    # shellcheck disable=SC2016 # The fields are apt's, not the shell's.
    targets="$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)')"
    # Other vendors have a "bookworm" too, so look first for the suite that only Debian's mirrors have.
    mirror="$(awk '$1 == "bookworm-updates" { print $2; exit }' <<< "$targets")"
    [[ -n "$mirror" ]] || mirror="$(awk '$1 == "bookworm" && $2 ~ /debian\/?$/ { print $2; exit }' <<< "$targets")"
    [[ -n "$mirror" ]] || fail "the apt sources of this machine name no Debian mirror."
    for suite in bookworm bookworm-backports; do
        echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
    done > "$work/sources.list"
    apt+=(-o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/sources")
    release=(--target-release bookworm-backports)
fi

"${apt[@]}" update >&2 || fail "apt could not read its package lists. Check the network."
# Installing downloads whichever dependencies the machine lacks, but skips a driver that it already has.
"${apt[@]}" "${release[@]}" install --download-only --no-install-recommends --yes "$package" libvulkan1 >&2 &&
    (cd "$work/archives" && "${apt[@]}" "${release[@]}" download "$package" >&2) || fail "apt could not download $package."
for archive in "$work"/archives/*.deb; do
    dpkg -x "$archive" "$work/root"
done

# Keep the driver, the loader if it was missing, and those of their libraries that came with them.
driver="$(find "$work/root" -name libvulkan_lvp.so -print -quit)"
[[ -n "$driver" ]] || fail "$package holds no lavapipe."
unpacked="$(dirname "$driver")"
libraries="$(LD_LIBRARY_PATH="$unpacked:${unpacked/\/usr\/lib\//\/lib\/}" ldd "$driver")"
! grep 'not found' <<< "$libraries" >&2 || fail "the driver needs the libraries above."
cp "$driver" "$staged/"
[[ ! -e "$unpacked/libvulkan.so.1" ]] || cp -L "$unpacked/libvulkan.so.1" "$staged/lib/"
while read -r name _ path; do
    case "$name" in
        libc.* | libm.* | libgcc_s.* | libstdc++.*) ;; # .NET has loaded these already, and a process can hold only one of each.
        *) [[ "$path" != "$work"/* ]] || cp -L "${path% (*}" "$staged/lib/$name" ;;
    esac
done <<< "$libraries"
echo '{ "file_format_version": "1.0.0", "ICD": { "library_path": "./libvulkan_lvp.so", "api_version": "1.3.0" } }' > "$staged/icd.json"

rm -rf "$cache/lavapipe"
mv "$staged" "$cache/lavapipe"
