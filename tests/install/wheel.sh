# shellcheck shell=bash
# Sourced by the checks of the portable wheel. They take the one that WHEEL names, or build it.

source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/setup.sh"

unset PYTHONPATH
wheel=$(readlink -f "${WHEEL:-$("$root/scripts/wheel")}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# install_wheel EXTRAS [PACKAGE...] makes the environment $work/env, and puts it on the PATH.
install_wheel() {
  say "installing $wheel"
  "${PYTHON:-python3}" -m venv "$work/env"
  PATH=$work/env/bin:$PATH
  pip install --quiet --disable-pip-version-check --no-compile "$wheel${1:+[$1]}" "${@:2}"
}
