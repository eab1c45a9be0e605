#include "progress.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <string_view>
#include <utility>

#include "base/fail.hpp"
#include "errors.hpp"

namespace farfield::cli {

constexpr const char* erase_line = "\r\033[K";

Progress::Progress(bool visible) {
  if (visible && isatty(STDERR_FILENO) != 0)
    painter_ = std::thread([this] { draw_until_stopped(); });
}

Progress::~Progress() {
  show("");
  if (!painter_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  stop_.notify_one();
  painter_.join();
}

void Progress::show(const std::string& activity) {
  const std::lock_guard lock(mutex_);
  activity_ = activity;
  if (activity.empty() && std::exchange(drawn_, false)) std::fputs(erase_line, stderr);
}

void Progress::follow(const Event& event) {
  const std::string_view phase = event.phase;
  if (phase == "setup") {
    show(event.done < 1 ? "planning, and checking the error" : "");
  } else if (event.done < 1) {
    show(text("multiplying", blocks_done_ > 0 ? text(" block ", blocks_done_ + 1) : "", ": ", phase,
              event.done > 0 ? text(" ", static_cast<int>(100 * event.done), "%") : ""));
  } else if (phase == "scatter") {
    ++blocks_done_;
  }
}

void Progress::follow_solves(KSP ksp, const std::string& activity) {
  show(activity);
  solves_ = 0;
  if (!std::exchange(solving_, activity).empty()) return;
  const auto monitor = [](KSP /*ksp*/, PetscInt iteration, PetscReal /*residual*/, void* context) {
    return petsc::guard([&] {
      Progress& self = *static_cast<Progress*>(context);
      self.solves_ += int{iteration == 0};
      self.show(text(self.solving_, ": solve ", self.solves_, ", iteration ", iteration));
    });
  };
  petsc::call(KSPMonitorSet(ksp, monitor, this, nullptr));
}

void Progress::draw_until_stopped() {
  constexpr int ticks_a_second = 4;
  std::unique_lock lock(mutex_);
  for (int tick = 1; !stop_.wait_for(lock, std::chrono::milliseconds(1000 / ticks_a_second),
                                     [this] { return stopped_; });
       ++tick) {
    if (tick < ticks_a_second || activity_.empty()) continue;
    std::fprintf(stderr, "%s[%d s] %s", erase_line, tick / ticks_a_second, activity_.c_str());
    drawn_ = true;
  }
}

}  // namespace farfield::cli
