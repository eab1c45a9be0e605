pybind11_add_module(farfield_python NO_EXTRAS
  core/decompositions.cpp core/matrix.cpp core/module.cpp core/regression.cpp core/session.cpp)
target_link_libraries(farfield_python PRIVATE farfield_petsc ${CMAKE_DL_LIBS})
target_include_directories(farfield_python PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/petsc_bindings)
# It does no arithmetic, and most of its compile time goes into pybind11's headers.
target_compile_options(farfield_python PRIVATE -Og)
set(package ${CMAKE_CURRENT_BINARY_DIR}/farfield)
set_target_properties(farfield_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
  UNITY_BUILD ON)

# With these links, this folder of the build serves as PYTHONPATH.
file(MAKE_DIRECTORY ${package})
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/farfield farfield/*.py farfield/*.pyi farfield/py.typed)
foreach(source ${sources})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/farfield/${source} ${package}/${source} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS farfield_python farfield_petsc farfield_core LIBRARY DESTINATION . COMPONENT python)
  if(FARFIELD_BUNDLED_KOKKOS)
    install(IMPORTED_RUNTIME_ARTIFACTS Kokkos::kokkoscore Kokkos::kokkoscontainers
            LIBRARY DESTINATION . COMPONENT python)
  endif()
endif()
