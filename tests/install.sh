#!/usr/bin/env bash
# Usage: tests/install.sh SOURCE BUILD LIBDIR
# Installs, moves the installation, and builds the examples against it with CMake and pkg-config.
set -euo pipefail
source=$1 build=$2 libdir=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cmake --install "$build" --prefix "$work/first" >/dev/null
mv first prefix
if grep -rIlF "$build" prefix --exclude-dir=kokkos ||
  ldd prefix/bin/farfield | grep -F "$build"; then
  echo "the installation depends on the build folder"
  exit 1
fi
printf '0\n2\n' >x.csv
prefix/bin/farfield apply -points x.csv -weights x.csv -kernel laplace -o u.csv
[[ $(head -n 1 u.csv) == -4 ]]

cmake -S "$source/examples" -B with-cmake "-DCMAKE_PREFIX_PATH=$work/prefix" -DCMAKE_CXX_FLAGS=-O1
cmake --build with-cmake --parallel 2 --target ksp_solve core_only
with-cmake/ksp_solve
with-cmake/core_only

export PKG_CONFIG_PATH=$work/prefix/$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
read -ra flags <<<"$(pkg-config --cflags --libs farfield)"
cc "$source/examples/ksp_solve.c" -o ksp_solve "${flags[@]}"
c++ -O1 -std=c++17 "$source/examples/user_kernel.cpp" -o user_kernel "${flags[@]}"
./ksp_solve
./user_kernel
