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
    libnanoflann-dev libopenblas-openmp-dev zlib1g-dev python3-dev pybind11-dev python3-venv git
}

# Sets `kokkos` to the CMake option for the user's Kokkos_ROOT, or else for a Kokkos that it builds.
# shellcheck disable=SC2034
need_kokkos() {
  kokkos=-DFARFIELD_BUNDLED_KOKKOS=
  [[ -z ${Kokkos_ROOT:-} ]] || return 0
  "$root/scripts/build-kokkos" openmp
  kokkos+=$build/deps/kokkos-openmp
}

# Copies the Kokkos that need_kokkos has built to where cmake/choose_kokkos.cmake looks for one, so
# that pip and FetchContent find it from any folder. Root's copy serves all users.
share_kokkos() {
  [[ -z ${Kokkos_ROOT:-} ]] || return 0
  local built=$build/deps/kokkos-openmp prefix=/usr/local
  ((EUID == 0)) || prefix=~/.local
  local shared=$prefix/lib/farfield/kokkos-openmp
  ! diff -r "$built" "$shared" &>/dev/null || return 0
  say "copying Kokkos to $shared, for pip and FetchContent"
  # The copy gets its name only once it is whole.
  local partial=$shared.partial-$$
  if ! (umask 022 && mkdir -p "${shared%/*}" && cp -r "$built" "$partial" && chmod -R a+rX "$partial" &&
    rm -rf "$shared" && mv -T "$partial" "$shared"); then
    rm -rf "$partial"
    say "that failed, so builds outside this clone need Kokkos_ROOT=$built"
  fi
}
