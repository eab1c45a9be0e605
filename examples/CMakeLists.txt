# This folder is also a project of its own, which builds against an installed farfield.
cmake_minimum_required(VERSION 3.21)
project(farfield_examples LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  find_package(farfield REQUIRED)
endif()

add_executable(core_only core_only.cpp)
target_link_libraries(core_only PRIVATE farfield::core)

if(TARGET farfield::petsc)
  foreach(source demo.c dislocation_loop.c eigenmodes.c ksp_solve.c low_rank.c map.c random_field.c
      regression.c stokes.c user_kernel.cpp)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE farfield::petsc m)
  endforeach()
endif()
