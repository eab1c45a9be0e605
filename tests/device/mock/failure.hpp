#pragma once

namespace mock {

/// Names the kernel that runs, or that ran last, in the messages. The label is copied.
void set_current_kernel(const char* label, bool is_running);
bool kernel_is_running();

/// Prints the cause and the stack, and ends the process.
[[noreturn]] void die(const char* cause, const void* address = nullptr);

/// Makes a forbidden access end in `die`.
void catch_forbidden_accesses();

}  // namespace mock
