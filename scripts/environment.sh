# Sourced by the other scripts. `prepare EXTRAS` makes .venv hold this checkout, and activates it.
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=${DOB_VENV:-$ROOT/.venv}

# The ROS 2 wheels exist for Linux x86_64 and Python 3.10 to 3.13.
has_ros_wheels() {
    [ "$(uname -sm)" = "Linux x86_64" ] &&
        "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info >= (3, 14))'
}

prepare() {
    # A sourced ROS 2 installation must not mix with the wheels.
    unset PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH ROS_DISTRO RMW_IMPLEMENTATION
    unset _ROS_WHEELS_BOOTSTRAP_COMPLETE
    if [ ! -x "$VENV/bin/pip" ]; then
        "${PYTHON:-python3}" -m venv "$VENV" || {
            echo "Python cannot make a virtual environment. On Debian: apt install python3-venv" >&2
            exit 1
        }
    fi
    . "$VENV/bin/activate"
    local mark=$VENV/.installed-$1
    if ! cmp -s "$ROOT/setup.py" "$mark"; then
        echo "Installing dob_framework[$1] into $VENV"
        pip install --quiet --disable-pip-version-check --editable "$ROOT[$1]"
        cp "$ROOT/setup.py" "$mark"
    fi
}
