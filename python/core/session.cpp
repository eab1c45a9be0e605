#include "session.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <set>

#include "base/fail.hpp"
#include "base/runtime.hpp"
#include "base/supervisor.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.h"
#include "shell.hpp"

namespace farfield::python {
namespace {

using petsc::call;
using Clock = std::chrono::steady_clock;

/// Recursive, since a signal handler may call in.
std::recursive_mutex library_mutex;
/// The process that first called, or 0.
std::atomic<pid_t> first_process = 0;

bool petsc_has_ended() {
  PetscBool ended = PETSC_FALSE;
  (void)PetscFinalized(&ended);
  return ended == PETSC_TRUE;
}

std::set<std::string> environment_names() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

void start_petsc() {
  PetscBool started = PETSC_FALSE;
  call(PetscInitialized(&started));
  if (started) return;
  const std::set<std::string> before = environment_names();
  // Alone, Open MPI would start a daemon.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  PETSC_MPI_THREAD_REQUIRED = MPI_THREAD_SERIALIZED;
  call(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  call(PetscInitializeNoArguments());
  // With what MPI has noted there, our child processes could not start an MPI of their own.
  for (const std::string& name : environment_names()) {
    if (before.count(name) == 0) unsetenv(name.c_str());
  }
  Py_AtExit([] {
    if (getpid() != first_process || petsc_has_ended() || !library_mutex.try_lock()) return;
    admit_thread();
    (void)PetscFinalize();
  });
}

class Interpreter : public Supervisor {
 public:
  void warn(const std::string& message) override { warnings.push_back(message); }

  void poll() override {
    if (!interruption && Clock::now() >= next_poll_) {
      const py::gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0)
        interruption = std::make_exception_ptr(py::error_already_set());
      next_poll_ = Clock::now() + interval;
    }
    if (interruption) fail(Error::Kind::failed, "interrupted");
  }

  std::vector<std::string> warnings;
  /// What a signal handler raised.
  std::exception_ptr interruption;

 private:
  static constexpr std::chrono::milliseconds interval{50};
  Clock::time_point next_poll_ = Clock::now() + interval;
};

/// Keeps PETSc from printing a traceback, for the length of a scope.
struct SilentErrors {
  SilentErrors() { call(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr)); }
  SilentErrors(const SilentErrors&) = delete;
  SilentErrors& operator=(const SilentErrors&) = delete;
  ~SilentErrors() { (void)PetscPopErrorHandler(); }
};

PyObject* exception_for(const Error& error) {
  switch (error.kind()) {
    case Error::Kind::invalid_input:
    case Error::Kind::not_finite:
      return PyExc_ValueError;
    case Error::Kind::unsupported:
      return PyExc_NotImplementedError;
    case Error::Kind::out_of_memory:
      return PyExc_MemoryError;
    default:
      return PyExc_RuntimeError;
  }
}

/// A message may quote bytes that are no UTF-8.
py::object as_text(const std::string& message) {
  return py::bytes(message).attr("decode")("utf-8", "replace");
}

}  // namespace

void in_library(const std::function<void()>& work) {
  if (pid_t known = 0;
      !first_process.compare_exchange_strong(known, getpid()) && known != getpid()) {
    throw std::runtime_error(
        "farfield cannot run in a process that was forked after it had run, since OpenMP and MPI "
        "cannot; use multiprocessing's start method 'spawn' or 'forkserver'");
  }
  Interpreter interpreter;
  try {
    const py::gil_scoped_release no_gil;
    const std::lock_guard lock(library_mutex);
    if (petsc_has_ended()) fail(Error::Kind::failed, "PETSc has been finalized");
    start_petsc();
    const SilentErrors silence;
    call(MatFMMInitializePackage());
    initialize(PETSC_COMM_SELF);
    work();
  } catch (const Error& error) {
    if (!interpreter.interruption) {
      PyErr_SetObject(exception_for(error), as_text(error.what()).ptr());
      throw py::error_already_set();
    }
  }
  if (interpreter.interruption) std::rethrow_exception(interpreter.interruption);
  for (const std::string& message : interpreter.warnings)
    py::module_::import("farfield._warnings").attr("warn")(as_text(message));
}

void clean_up(const std::function<void()>& work) noexcept {
  if (getpid() != first_process || petsc_has_ended()) return;
  std::unique_lock lock(library_mutex, std::try_to_lock);
  if (!lock) {
    // The thread that has the library may want the GIL, to look for signals.
    PyThreadState* thread = PyEval_SaveThread();
    lock.lock();
    PyEval_RestoreThread(thread);
  }
  admit_thread();
  work();
}

void require_our_petsc(const std::string& library) {
  const auto petsc_of = [](const char* path) {
    const std::unique_ptr<void, int (*)(void*)> handle(dlopen(path, RTLD_LAZY | RTLD_NOLOAD),
                                                       dlclose);
    Dl_info found{};
    if (handle) dladdr(dlsym(handle.get(), "PetscInitialize"), &found);
    return std::string(found.dli_fname != nullptr ? found.dli_fname : "no shared library");
  };
  Dl_info self{};
  dladdr(&first_process, &self);
  const std::string ours = petsc_of(self.dli_fname);
  if (const std::string theirs = petsc_of(library.c_str()); theirs != ours) {
    throw std::runtime_error(text("petsc4py has its PETSc from ", theirs, ", and farfield from ",
                                  ours, "; build both with the same one"));
  }
}

PetscInt count_of_rows(py::ssize_t rows) {
  if (rows > INT_MAX) throw py::value_error(text(rows, " rows are past the limit of ", INT_MAX));
  return static_cast<PetscInt>(rows);
}

void DenseResult::copy(Mat dense) {
  const petsc::HostMat host(dense, petsc::HostMat::read);
  const petsc::DenseView view = host.view();
  rows_ = view.rows;
  columns_ = view.columns;
  values_.resize(rows_ * columns_);
  petsc::copy(view, {values_.data(), view.rows, view.columns, view.rows});
}

py::array_t<double> DenseResult::release() {
  auto* values = new std::vector<double>(std::move(values_));
  const py::capsule owner(values,
                          [](void* held) { delete static_cast<std::vector<double>*>(held); });
  constexpr py::ssize_t size = sizeof(double);
  return {{rows_, columns_}, {size, size * rows_}, values->data(), owner};
}

}  // namespace farfield::python
