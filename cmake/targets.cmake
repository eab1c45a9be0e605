# For a target that includes the core's private headers. Kokkos is most of each file's compile time.
function(farfield_internal target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  if(NOT "CUDA" IN_LIST Kokkos_DEVICES)
    target_precompile_headers(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:CXX>:${PROJECT_SOURCE_DIR}/include/farfield/math.hpp>")
  endif()
endfunction()

function(farfield_library target)
  # A wheel would hold a copy for each link.
  if(NOT SKBUILD)
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  endif()
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    # PetscFinalize unloads what -dll_append loaded, while Kokkos and its threads live until exit.
    target_link_options(${target} PRIVATE LINKER:-z,nodelete)
  endif()
endfunction()

# For a target with loops over packs. They inline thousands of small objects, and a sanitizer that
# checks the scope and the address of each keeps GCC on one file for over a quarter of an hour. Its
# other checks stay.
function(farfield_arithmetic target)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
    target_compile_options(${target} PRIVATE -fno-sanitize-address-use-after-scope
      -fno-sanitize=null,alignment,vptr,object-size,pointer-overflow)
  endif()
endfunction()
