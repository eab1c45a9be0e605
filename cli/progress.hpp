#pragma once

#include <petscksp.h>

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "farfield/settings.hpp"

namespace farfield::cli {

/// A status line on standard error, if that is a terminal and the work has taken a second.
class Progress {
 public:
  explicit Progress(bool visible);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// What is being done. An empty text takes the line away, so that others can print.
  void show(const std::string& activity);
  /// Follows the set-up and the products of a matrix.
  void follow(const Event& event);
  /// Shows the activity, and then the iterations of each of the solver's solves.
  void follow_solves(KSP ksp, const std::string& activity);

 private:
  void draw_until_stopped();

  std::mutex mutex_;
  std::condition_variable stop_;
  bool stopped_ = false;
  bool drawn_ = false;
  std::string activity_;
  int blocks_done_ = 0;
  std::string solving_;
  int solves_ = 0;
  std::thread painter_;
};

}  // namespace farfield::cli
