// The data of a fit, and what is checked of them beforehand. All of it is collective.
#pragma once

#include "regression/model.hpp"

namespace farfield::regression {

struct Training {
  /// As the kernel sees them.
  SpreadRows points;
  SpreadRows values;
  /// One for each of this rank's points.
  std::vector<double> ridge_factors;
  Trend trend;
  /// 0 for the whole system.
  std::int64_t centres;

  std::vector<double> ridges(double ridge) const;
  /// One column of this rank's values, less its mean if that is the trend.
  std::vector<double> column(int index, double* subtracted = nullptr) const;
  Training part(const std::vector<int>& own_rows) const;
};

/// Throws on NaN or infinity, and names the place.
void require_finite(const SpreadRows& table, const char* what);

std::vector<double> column_means(const SpreadRows& table);
std::vector<double> column_deviations(const SpreadRows& table);

/// Among a sample of the points, without the pairs that coincide.
double median_distance(const SpreadRows& points, std::uint64_t seed);

/// The trend that was asked for, or else the usual one. Throws if the kernel needs a higher one.
Trend trend_for(const Kernel& kernel, std::optional<Trend> wanted);

/// Throws if two points without a ridge lie at one place and have different values.
void require_consistent(const Training& data, double ridge);

/// The sorted labels of all ranks, and values of 1 and -1 that stand for them.
std::vector<std::string> encode_labels(const Communicator& comm,
                                       const std::vector<std::string>& labels, SpreadRows& values);
/// Which class a row of such values stands for.
int class_of(const double* scores, int columns);

}  // namespace farfield::regression
