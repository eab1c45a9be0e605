// How a call from Python enters the library.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>

#include "errors.hpp"

namespace farfield::python {

namespace py = pybind11;

/// Row after row.
using Rows = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Runs `work` without the GIL, so it must not touch Python objects, and one thread at a time, as
/// PETSc needs. Starts PETSc unless it runs. Errors and warnings become Python's, and a signal
/// handler that raises ends the work.
void in_library(const std::function<void()>& work);

/// The same for a destructor. It does nothing once PETSc has ended, or in a forked process.
void clean_up(const std::function<void()>& work) noexcept;

/// Throws unless that shared library uses the PETSc that we do.
void require_our_petsc(const std::string& library);

/// Holds an object of the library for Python.
template <class Object, PetscErrorCode (*Destroy)(Object*)>
class Held {
 public:
  Held() = default;
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  ~Held() {
    if (object_ != nullptr) clean_up([this] { (void)Destroy(&object_); });
  }

  operator Object() const { return object_; }  // implicit, to pass it to PETSc
  Object* out() { return &object_; }

 private:
  Object object_ = nullptr;
};

/// Throws if it is past a rank's indices.
PetscInt count_of_rows(py::ssize_t rows);

/// A copy of a dense matrix on one rank, which is made without the GIL and then handed to NumPy.
class DenseResult {
 public:
  void copy(Mat dense);
  py::array_t<double> release();

 private:
  std::vector<double> values_;
  py::ssize_t rows_ = 0;
  py::ssize_t columns_ = 0;
};

void bind_matrix(py::module_& module);
void bind_regression(py::module_& module);
void bind_decompositions(py::module_& module);

}  // namespace farfield::python
