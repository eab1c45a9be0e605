#!/usr/bin/env bash
# Usage: tests/from_git.sh fetch_content|pip SOURCE KOKKOS
# Builds the last commit from a git URL, away from the checkout, and runs a solve with it.
set -euo pipefail
way=$1 source=$2
export Kokkos_ROOT=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
commit=$(git -C "$source" rev-parse HEAD)

if [[ $way == pip ]]; then
  python3 -m venv venv
  venv/bin/pip install --quiet "git+file://$source@$commit"
  venv/bin/python "$source/examples/quick_start.py"
  exit
fi

cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C CXX)
include(FetchContent)
FetchContent_Declare(farfield GIT_REPOSITORY "file://$source" GIT_TAG $commit)
FetchContent_MakeAvailable(farfield)
add_executable(solve \${farfield_SOURCE_DIR}/examples/ksp_solve.c)
target_link_libraries(solve PRIVATE farfield::petsc m)
END
cmake -S . -B build -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16
cmake --build build --parallel "$(nproc)" --target solve
build/solve
