# Shared by the scripts in this folder. Source it; it is no command.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${FARFIELD_BUILD:-$root/build}
# shellcheck disable=SC2034
werror=${CI:-OFF}

say() { printf 'farfield: %s\n' "$*" >&2; }
die() {
  say "$*"
  exit 1
}

# Runs a command in silence, and shows the end of its output only if it fails.
quietly() {
  local log=$build/last-step-$$.log
  mkdir -p "$build"
  if ! "$@" >"$log" 2>&1; then
    tail -n 60 "$log" >&2
    die "failed: $* (all output is in $log)"
  fi
  rm -f "$log"
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  command -v dpkg-query >/dev/null ||
    die "this script needs Debian; docs/install.md has the steps for other systems"
  local package missing=() sudo=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
    sudo=(sudo)
  fi
  say "installing ${missing[*]}"
  quietly "${sudo[@]}" apt-get update
  quietly "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}"
}

need_dependencies() {
  need_packages g++ cmake ninja-build make pkg-config dpkg-dev libopenmpi-dev openmpi-bin \
    libpetsc-real-dev libslepc-real-dev libfftw3-dev liblapack-dev libxsimd-dev libboost-dev \
    libfast-float-dev librandom123-dev nlohmann-json3-dev catch2 libhdf5-openmpi-dev \
    libnanoflann-dev libopenblas-openmp-dev zlib1g-dev python3-dev pybind11-dev
}

# Sets `kokkos` to the CMake option for the user's Kokkos_ROOT, or else for a Kokkos that it builds.
# shellcheck disable=SC2034
need_kokkos() {
  kokkos=-DFARFIELD_BUNDLED_KOKKOS=
  [[ -z ${Kokkos_ROOT:-} ]] || return 0
  "$root/scripts/build-kokkos" openmp
  kokkos+=$build/deps/kokkos-openmp
}
