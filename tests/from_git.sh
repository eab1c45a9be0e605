#!/usr/bin/env bash
# Usage: tests/from_git.sh configure|fetch_content|pip SOURCE
# Takes the last commit from a git URL, away from the checkout, as a user does on a Debian that
# scripts/setup has prepared. No variable names a Kokkos, and the result must have threads.
# `configure` compiles nothing, and also checks the message on missing dependencies.
set -euo pipefail
way=$1 source=$2
unset Kokkos_ROOT Kokkos_DIR CMAKE_PREFIX_PATH
"$source/scripts/setup" --dependencies
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
commit=$(git -C "$source" rev-parse HEAD)
export OMP_NUM_THREADS=2

if [[ $way == pip ]]; then
  python3 -m venv venv
  venv/bin/pip install --quiet "git+file://$source@$commit"
  venv/bin/python "$source/examples/quick_start.py"
  [[ $(venv/bin/python -c 'import farfield; print(farfield.thread_count())') == 2 ]]
  # The wheel has its own copy of Kokkos.
  ldd venv/lib/python*/site-packages/farfield/libfarfield_core.so | grep "libkokkoscore.*site-packages"
  exit
fi

cat >threads.cpp <<END
#include <farfield/operator.hpp>
int main() {
  farfield::initialize();
  return Kokkos::DefaultHostExecutionSpace().concurrency() == 2 ? 0 : 1;
}
END
cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C CXX)
include(FetchContent)
FetchContent_Declare(farfield GIT_REPOSITORY "file://$source" GIT_TAG $commit)
FetchContent_MakeAvailable(farfield)
add_executable(solve \${farfield_SOURCE_DIR}/examples/ksp_solve.c)
target_link_libraries(solve PRIVATE farfield::petsc m)
add_executable(threads threads.cpp)
target_link_libraries(threads PRIVATE farfield::core)
END
cmake -S . -B build -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16 | tee found
grep "Found Kokkos: .*OPENMP" found

if [[ $way == configure ]]; then
  if cmake build -DCMAKE_DISABLE_FIND_PACKAGE_{Kokkos,FastFloat,ZLIB}=ON 2>refusal; then
    echo "it was configured without Kokkos"
    exit 1
  fi
  cat refusal
  [[ $(grep -c "CMake Error" refusal) == 1 ]]
  for advice in "Kokkos 3.4" libfast-float-dev zlib1g-dev "scripts/setup --dependencies"; do
    tr -s ' \n' ' ' <refusal | grep -qF -- "$advice"
  done
  exit
fi

cmake --build build --parallel "$(nproc)" --target solve threads
build/solve
build/threads
