# Sourced by the other scripts: sets $root and $venv, and installs the project when needed.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${SGT_EXACT_VENV:-$root/.venv}

oldest_python=3.11
newest_python=3.14

# find_python [VERSION]: print an interpreter of that version, or else of any that is supported.
find_python() {
    local low=${1:-$oldest_python} high=${1:-$newest_python} minor names=(python3) candidate
    local check="import sys; sys.exit(not (${low/./,}) <= sys.version_info[:2] <= (${high/./,}))"
    for ((minor = ${high#3.}; minor >= ${low#3.}; minor--)); do
        names+=("python3.$minor")
    done
    for candidate in ${PYTHON:+"$PYTHON"} "${names[@]}" python; do
        if "$candidate" -c "$check" 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "error: Python ${1:-$low to $high} is needed; install it, or name it in \$PYTHON" >&2
    return 2
}

# install_project NAME [EXTRAS]: the stamp is a copy of what was installed from, and where.
install_project() {
    local stamp=$venv/installed-$1 wanted python
    wanted=$(echo "$root" && cat "$root/pyproject.toml")
    [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return
    echo "Setting up $venv; later runs skip this." >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2
    fi
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -e "$root${2:-}" >&2
    echo "$wanted" >"$stamp"
}
