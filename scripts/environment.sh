# Sourced by the other scripts. `prepare EXTRAS` makes .venv hold this checkout, and activates it.
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=${DOB_VENV:-$ROOT/.venv}

# The ROS 2 wheels exist for Linux x86_64 and Python 3.10 to 3.13.
has_ros_wheels() {
    [ "$(uname -sm)" = "Linux x86_64" ] &&
        "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info >= (3, 14))'
}

activate() {
    # A sourced ROS 2 installation must not mix with the wheels.
    unset PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH ROS_DISTRO RMW_IMPLEMENTATION
    unset _ROS_WHEELS_BOOTSTRAP_COMPLETE
    # With this set, every process would compile every library that it imports.
    unset PYTHONDONTWRITEBYTECODE
    if [ ! -x "$VENV/bin/pip" ]; then
        "${PYTHON:-python3}" -m venv "$VENV" || {
            echo "Python cannot make a virtual environment. On Debian: apt install python3-venv" >&2
            exit 1
        }
    fi
    . "$VENV/bin/activate"
}

# uv installs several times faster than pip, but would not use an index that pip is set to.
install_packages() {
    local pip=(pip install --quiet --disable-pip-version-check)
    if ! pip config list | grep -E '\.(index-url|no-index)=' >/dev/null; then
        { [ -x "$VENV/bin/uv" ] || "${pip[@]}" uv; } && uv pip install --quiet "$@" && return
        echo "uv failed, so pip takes over" >&2
    fi
    "${pip[@]}" "$@"
}

# Any further arguments are files of requirements to install as well.
prepare() {
    activate
    local extras=$1 mark=$VENV/.installed-$1-$#
    shift
    if ! cat "$ROOT/setup.py" "$@" | cmp -s - "$mark"; then
        echo "Installing dob_framework[$extras] into $VENV"
        install_packages --editable "$ROOT[$extras]" "${@/#/--requirement=}"
        cat "$ROOT/setup.py" "$@" >"$mark"
    fi
}

# All that scripts/test needs on this machine.
prepare_for_tests() {
    if has_ros_wheels; then prepare ros,msgs,dev; else prepare dev; fi
}
