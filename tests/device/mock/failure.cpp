#include "failure.hpp"

#include <execinfo.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <iterator>

#include "memory.hpp"

namespace mock {
namespace {

constexpr int failure_status = 99;

/// It is not a string, since a running kernel cannot read the heap.
char kernel_label[128];
thread_local bool is_in_kernel;

void explain_signal(int /*signal*/, siginfo_t* info, void* /*context*/) {
  if (is_on_device(info->si_addr)) die("the host touched device memory", info->si_addr);
  die(info->si_code == SEGV_PKUERR ? "a kernel touched host memory" : "a bad address",
      info->si_addr);
}

}  // namespace

void set_current_kernel(const char* label, bool is_running) {
  std::snprintf(kernel_label, sizeof kernel_label, "%s", label);
  is_in_kernel = is_running;
}

bool kernel_is_running() { return is_in_kernel; }

void die(const char* cause, const void* address) {
  open_host_memory(true);
  dprintf(STDERR_FILENO, "mock device: %s, at %p, %s %s\n", cause, address,
          is_in_kernel ? "in" : "after", kernel_label);
  void* frames[24];
  backtrace_symbols_fd(frames, backtrace(frames, std::size(frames)), STDERR_FILENO);
  _exit(failure_status);
}

void catch_forbidden_accesses() {
  // The handler needs a stack that is not locked.
  constexpr std::size_t stack_bytes = 1 << 18;
  static const stack_t stack{map_pages(stack_bytes), 0, stack_bytes};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  action.sa_sigaction = explain_signal;
  sigaction(SIGSEGV, &action, nullptr);
}

}  // namespace mock
