#pragma once

#include <map>

#include "farfield/settings.hpp"
#include "limits.hpp"
#include "workloads.hpp"

/// The best of several products of one workload. The phases and the limits are the first rank's.
struct Timing {
  struct Phase {
    double seconds = 0;
    double flops = 0;
  };

  Workload workload;
  farfield::Report report;
  MachineLimits limits{};
  double seconds = 0;
  std::map<std::string, Phase> phases;
  double error = 0;
  double megabytes = 0;
  double rival_seconds = 0;
};

Timing time_workload(const farfield::Communicator& comm, const Workload& workload, int repeats);

extern const char* const times_header;
void print_times(const Timing& timing);
/// Each phase's seconds, and its share of the limit that binds it.
void print_phases(const std::vector<Timing>& timings);
/// One line.
void print_json(const Timing& timing);
