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

# For sources that instantiate direct sums. Their loops inline thousands of small objects, and GCC
# takes over a quarter of an hour to check the scope and the address of each. The other checks stay.
function(farfield_kernel_sources)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
    set_property(SOURCE ${ARGN} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
    set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS -O1 -fno-sanitize-address-use-after-scope
      -fno-sanitize=null,alignment,vptr,object-size,pointer-overflow)
  endif()
endfunction()
