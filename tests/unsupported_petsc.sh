#!/usr/bin/env bash
# Usage: tests/unsupported_petsc.sh SOURCE
# Configures against stand-ins for a complex and a single-precision PETSc, which must be refused.
set -euo pipefail
source=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/petsc/{include,lib/pkgconfig}
for name in PETSc slepc; do
  printf '%s\n' "prefix=$work/petsc" "Name: $name" "Description: a stand-in" "Version: 3.18.0" \
    "Cflags: -I$work/petsc/include" "Libs: -lm" >"$work/petsc/lib/pkgconfig/$name.pc"
done
export PETSC_DIR=$work/petsc SLEPC_DIR=$work/petsc PKG_CONFIG_PATH=$work/petsc/lib/pkgconfig

while read -r reason choices; do
  tr ' ' '\n' <<<"$choices" | sed 's/.*/#define PETSC_USE_& 1/' >"$work/petsc/include/petscconf.h"
  if output=$(cmake -S "$source" -B "$work/build" 2>&1); then
    echo "a $reason PETSc was accepted"
    exit 1
  fi
  tr -s ' \n' ' ' <<<"$output" | grep "has $reason scalars"
done <<END
complex COMPLEX REAL_DOUBLE
single-precision REAL_SINGLE
END
