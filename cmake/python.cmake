# Finds Python and pybind11. Sets farfield_python_prefixes to any PETSc and SLEPc from PyPI.
if(NOT FARFIELD_WITH_PETSC)
  message(FATAL_ERROR "FARFIELD_PYTHON needs FARFIELD_WITH_PETSC")
endif()
find_package(Python 3.9 COMPONENTS Interpreter Development.Module)
farfield_need(Python_FOUND "Python 3.9 or later, with its headers" python3-dev)
if(NOT Python_FOUND)
  return()
endif()
find_package(pybind11 2.10 CONFIG QUIET)
farfield_need(pybind11_FOUND "pybind11 2.10 or later" pybind11-dev)

# By their folders, since pip hides the environment's packages from a build.
execute_process(COMMAND ${Python_EXECUTABLE} -c "import sysconfig; print(sysconfig.get_path('platlib'))"
  OUTPUT_VARIABLE packages OUTPUT_STRIP_TRAILING_WHITESPACE)
if(EXISTS ${packages}/petsc/lib/pkgconfig AND EXISTS ${packages}/slepc/lib/pkgconfig)
  set(farfield_python_prefixes ${packages}/petsc ${packages}/slepc)
endif()
