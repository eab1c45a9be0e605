# Collects the dependencies that were not found, so that one message can name them all.
set(farfield_missing "")

# Notes the dependency `name` as missing unless the variable `found` is true.
macro(farfield_need found name debian_package)
  if(NOT ${found})
    string(APPEND farfield_missing "  ${name} (on Debian: ${debian_package})\n")
  endif()
endmacro()

function(farfield_stop_if_missing)
  if(farfield_missing)
    message(FATAL_ERROR "farfield needs these, and did not find them:\n${farfield_missing}"
      "On Debian 12 or 13, run `scripts/setup --dependencies` once, in any clone of farfield. On other "
      "systems, install them with your package manager, and add their folders to the environment "
      "variable CMAKE_PREFIX_PATH. docs/install.md has the details.")
  endif()
endfunction()
