#!/usr/bin/env bash
# Usage: tests/install.sh BUILD LIBDIR STANDARD
# Unpacks a CPack archive away from the checkout, and builds the examples against it with CMake and pkg-config.
set -euo pipefail
build=$1 libdir=$2 standard=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$build/CPackConfig.cmake" -G TGZ -B "$work/package" >/dev/null
mkdir prefix
tar -xf package/farfield-*.tar.gz -C prefix --strip-components=1
if grep -rIlF "$build" prefix --exclude-dir=kokkos --exclude-dir=doc ||
  ldd prefix/bin/farfield | grep -F "$build"; then
  echo "the installation depends on the build folder"
  exit 1
fi
printf '0\n2\n' >x.csv
prefix/bin/farfield apply -points x.csv -weights x.csv -kernel laplace -o u.csv
[[ $(head -n 1 u.csv) == -4 ]]

examples=prefix/share/doc/farfield/examples
cmake -S "$examples" -B with-cmake "-DCMAKE_PREFIX_PATH=$work/prefix" -DCMAKE_CXX_FLAGS=-O1
cmake --build with-cmake --parallel 2 --target ksp_solve core_only
with-cmake/ksp_solve
with-cmake/core_only

export PKG_CONFIG_PATH=$work/prefix/$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
read -ra flags <<<"$(pkg-config --cflags --libs farfield) ${LDFLAGS:-}"
"${CC:-cc}" "$examples/ksp_solve.c" -o ksp_solve "${flags[@]}"
"${CXX:-c++}" -O1 "-std=c++$standard" "$examples/user_kernel.cpp" -o user_kernel "${flags[@]}"
./ksp_solve
./user_kernel
