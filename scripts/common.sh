# Sourced by ./kiln, ./run.sh and ./test.sh, which set $root. Builds when a source has changed, and otherwise costs one `find`.
# Standard output and the working directory stay the program's.
# shellcheck shell=bash disable=SC2154

export DOTNET_NOLOGO=1
stamps="$root/artifacts/stamps"
case "$OSTYPE" in
    darwin*) cache="${XDG_CACHE_HOME:-$HOME/Library/Caches}/kiln" ;;
    msys* | cygwin*) cache="${XDG_CACHE_HOME:-$LOCALAPPDATA}/kiln" ;;
    *) cache="${XDG_CACHE_HOME:-$HOME/.cache}/kiln" ;;
esac

fail() {
    echo "kiln: $*" >&2
    exit 1
}

command -v dotnet > /dev/null || fail "dotnet was not found. Install the .NET 10 SDK: https://dotnet.microsoft.com/download"

# is_current STAMP OUTPUT [FOLDER...]. Folders count as sources, since deleting a file changes only its folder.
is_current() {
    [[ -f "$1" && -f "$2" && -z "$(find "$root"/{src,shaders,scripts,integrations/web/{viewer,bundle.js,package-lock.json}} "$root"/Directory.*.props "${@:3}" -newer "$1" -print -quit)" ]]
}

# Runs a command while no other script builds. The build servers that it leaves must not inherit the lock.
exclusively() {
    mkdir -p "$stamps"
    {
        ! command -v flock > /dev/null || flock 9
        "$@" 9>&- < /dev/null >&2
    } 9> "$stamps/lock"
}

check_tools() {
    dotnet --list-sdks | grep -E '^[1-9][0-9]+\.' > /dev/null ||
        fail "Kiln needs the .NET 10 SDK or later: https://dotnet.microsoft.com/download"
    command -v npm > /dev/null || compgen -G "$cache/dawn-*/*/*webgpu*" > /dev/null ||
        fail "npm was not found. The first build fetches the native WebGPU library with it. Install Node.js: https://nodejs.org"
}

quietly() {
    dotnet "$@" -verbosity:quiet -nodeReuse:false -tl:off
}

build() {
    quietly msbuild "$1" -restore -p:Configuration=Release
}

# Compiling ahead of time spares each start the JIT. It needs packages that a feed may lack, and then the program is built without.
publish() {
    local options=(--use-current-runtime -p:SelfContained=false -p:UseAppHost=false -p:ForThisMachine=true)
    if ! quietly restore "$1" "${options[@]}" > /dev/null; then
        echo "kiln: the ReadyToRun compiler did not restore, so the program will start more slowly."
        options=(-p:UseAppHost=false)
        quietly restore "$1" || return
    fi
    quietly publish "$1" --no-restore --configuration Release --output "$2" "${options[@]}"
}

# Native code starts a second sooner still. It needs a linker and, on x64, AVX2. If it does not build or run, there is no such program.
compile_natively() {
    # It is built apart, since it would leave the ordinary build's output self-contained.
    local log="$stamps/native.log" options=(--use-current-runtime -p:AsNativeCode=true -p:Strict=false --artifacts-path "$root/artifacts/native")
    rm -rf "$(dirname "$2")"
    if ! { quietly publish "$1" --configuration Release "${options[@]}" --output "$(dirname "$2")" && "$2" --version; } > "$log" 2>&1; then
        echo "kiln: the native build failed, so another is tried. $log says why."
        rm -f "$2"
    fi
}

can_compile_natively() {
    [[ "$OSTYPE" == linux* && "${KILN_NATIVE:-1}" != 0 && "${KILN_READY_TO_RUN:-1}" != 0 ]] && { command -v clang || command -v gcc; } > /dev/null
}

# rebuild STAMP OUTPUT COMMAND... The stamp dates from before the build, so an edit made during it is not missed.
rebuild() {
    check_tools
    echo "kiln: building $(basename "$2" .dll)"
    rm -f "$1"
    touch "$1.started"
    "${@:3}" || fail "the build failed."
    mv "$1.started" "$1"
}

# Asks once for each checkout. A failure is not fatal: much works with no adapter, and the rest says what to install.
fetch_driver_if_needed() {
    local status=0
    check_tools
    dotnet run --file "$root/scripts/check-adapter.cs" --configuration Release > /dev/null 2>&1 || status=$?
    if [[ $status == 0 ]] || { [[ $status == 3 ]] && ! bash "$root/scripts/get-software-driver.sh"; }; then
        touch "$stamps/adapter"
    fi
}

ensure_adapter() {
    [[ "$OSTYPE" != linux* || -f "$cache/lavapipe/icd.json" || -f "$stamps/adapter" ]] || exclusively fetch_driver_if_needed
}

# run_natively NAME ARGUMENTS... It returns only where there is no native program.
run_natively() {
    local program="$root/artifacts/run/Kiln.$1-native/Kiln.$1" stamp="$stamps/$1-native"
    can_compile_natively || return 0
    is_current "$stamp" "$stamp" || exclusively rebuild "$stamp" "$program" compile_natively "$root/src/$1/Kiln.$1.csproj" "$program"
    [[ -x "$program" ]] || return 0
    ensure_adapter
    exec "$program" "${@:2}"
}

# run_program NAME ARGUMENTS... KILN_READY_TO_RUN=0 gives quicker builds and slower starts.
run_program() {
    local project="$root/src/$1/Kiln.$1.csproj" folder="$root/artifacts/run/Kiln.$1" stamp="$stamps/$1" builder=publish
    if [[ "${KILN_READY_TO_RUN:-1}" == 0 ]]; then
        folder="$root/artifacts/bin/Kiln.$1/release" stamp+=-jit builder=build
    fi
    local program="$folder/Kiln.$1.dll"
    is_current "$stamp" "$program" || exclusively rebuild "$stamp" "$program" "$builder" "$project" "$folder"
    ensure_adapter
    exec dotnet "$program" "${@:2}"
}
