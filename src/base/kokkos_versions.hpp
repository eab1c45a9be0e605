// The differences between versions of Kokkos.
#pragma once

#include <Kokkos_Core.hpp>

static_assert(KOKKOS_VERSION >= 30400, "farfield needs Kokkos 3.4 or later");

namespace farfield {

/// With that many threads, unless it is 0. Without warnings, since Kokkos would ask every user to
/// set OMP_PROC_BIND.
inline void initialize_kokkos(int threads) {
#if KOKKOS_VERSION >= 30700
  Kokkos::InitializationSettings settings;
  if (threads > 0) settings.set_num_threads(threads);
  Kokkos::initialize(settings.set_disable_warnings(true));
#else
  Kokkos::InitArguments arguments;
  arguments.disable_warnings = true;
  if (threads > 0) arguments.num_threads = threads;
#ifdef KOKKOS_ENABLE_CUDA
  cudaGetDeviceCount(&arguments.ndevices);  // Kokkos then deals the devices out to the ranks
#endif
  Kokkos::initialize(arguments);
#endif
}

/// Lets this thread launch kernels. Before 4.1, Kokkos knows its OpenMP instance only on the thread
/// that started it, so the first caller lends that to the later ones.
inline void admit_thread_to_kokkos() {
#if KOKKOS_VERSION < 40100 && defined(KOKKOS_ENABLE_OPENMP)
  static decltype(Kokkos::Impl::t_openmp_instance) first = nullptr;
  if (first == nullptr) first = Kokkos::Impl::t_openmp_instance;
  if (Kokkos::Impl::t_openmp_instance == nullptr && omp_get_level() == 0)
    Kokkos::Impl::t_openmp_instance = first;
#endif
}

}  // namespace farfield
