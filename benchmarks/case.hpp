#pragma once

#include "errors.hpp"
#include "farfield/settings.hpp"
#include "workloads.hpp"

/// One rank's part of a workload, planned.
class Case {
 public:
  Case(const farfield::Communicator& comm, const Workload& workload);

  void multiply();
  /// Moves every point a little, and returns the seconds for the new points and one product.
  double time_step(int step);
  /// Of the last product, on 1,000 rows, or on as few as 50 of the largest workloads.
  double error() const;

  farfield::petsc::OwnedMat matrix;
  farfield::Report report;

 private:
  const farfield::Communicator& comm_;
  const Workload& workload_;
  int count_;
  std::vector<double> points_;
  std::vector<double> weights_;
  std::vector<double> sums_;
};
