# Sourced by the scripts beside it, which set $root. Set-up writes only to stderr, so that stdout can be piped.
venv=${DECOMP_VENV:-$root/.venv}

make_venv() {
    for python in python3 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$python" -m venv "$venv"
            return
        fi
    done
    echo "error: decomp needs Python 3.11 or later, and none is on the PATH"
    return 1
}

# Installs the checkout, with the extras in $1, unless that is done for this pyproject.toml in this place.
prepare() {
    wanted="$root $(cksum <"$root/pyproject.toml")"
    case $(cat "$venv/decomp-installed" 2>/dev/null) in
    "$wanted $1" | "$wanted [dev]") return ;;
    esac
    {
        echo "Installing decomp into $venv; this happens again only when pyproject.toml changes."
        "$venv/bin/python" -m pip --version >/dev/null 2>&1 || make_venv
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$1"
    } >&2 </dev/null
    echo "$wanted $1" >"$venv/decomp-installed"
}
