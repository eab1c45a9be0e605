// Landmarks: a few points whose Nyström approximation L Lᵀ takes in the kernel's long range.
#pragma once

#include "pc/covariance.hpp"

namespace farfield::petsc {

/// By randomly pivoted Cholesky on a sample, until what is left is lost in the ridge. Unless
/// `forced`, there are none if `most` would leave over half of the variance. Each point is followed
/// by its ridge; the result has the coordinates alone, on every rank. Collective.
std::vector<double> choose_landmarks(const Covariance& covariance, const SpreadRows& points,
                                     int most, bool forced, std::uint64_t seed);

/// Lᵀ: a column for each point. `least_ridge` is that of all points.
Dense landmark_features(const Covariance& covariance, PointList landmarks, PointList points,
                        double least_ridge);

}  // namespace farfield::petsc
