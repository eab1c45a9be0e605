// The stress, forces and energy of straight dislocation segments, in the non-singular isotropic
// theory of Cai et al. (Blanchard's thesis, chapters 2 and 6).
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/communicator.hpp"
#include "farfield/settings.hpp"
#include "geometry/point_list.hpp"

namespace farfield::dislocations {

/// Its first end, its second, and its Burgers vector.
constexpr int segment_width = 9;

inline double length_of(const double* segment) {
  return std::hypot(segment[3] - segment[0], segment[4] - segment[1], segment[5] - segment[2]);
}

/// xx, yy, zz, yz, xz, xy
using Stress = std::array<double, 6>;

struct Material {
  double shear_modulus = 1;
  double poisson = 0.3;
  double core_radius = 1;
};

// These throw on what is out of range.
void check_material(const Material& material);
void check_applied_stress(const Stress& stress);
void check_method(Method method);

/// How the stress is transferred: by 12 scalar kernels with a derivative shifted to the expansions,
/// or by all 54 entries of its tensor kernel, which is a check on that.
enum class StressScheme { shifted, plain };

struct Result {
  /// Row after row, for this rank's segments or points.
  std::vector<double> values;
  Report report;
};

/// The order, the pieces and the root of a fast sum, without its segments.
struct SumPlan;

/// Each rank has some of the segments. Every function is collective, within `collectively`.
class Network {
 public:
  /// Copies the segments. Messages count them from 0 over all ranks, and call each a `noun`.
  Network(Communicator comm, PointList segments, const std::string& noun = "segment");

  const Communicator& comm() const { return comm_; }
  PointList segments() const { return list_of(values_, segment_width); }

  /// A warning, unless the Burgers vectors that enter each node are those that leave it.
  std::optional<std::string> conservation_warning() const;

  /// On the first end of each segment, and on its second.
  Result forces(const Material& material, const Stress& applied, const Settings& settings,
                StressScheme scheme = StressScheme::shifted) const;
  /// The network's own.
  Result stress(const Material& material, PointList points, const Settings& settings,
                StressScheme scheme = StressScheme::shifted) const;
  /// One value, on all ranks.
  Result energy(const Material& material, const Settings& settings) const;

  /// For each Quantity, the plan of its last sum, which the next tries first. They may come from
  /// an earlier network with the same material and settings.
  mutable std::array<std::shared_ptr<const SumPlan>, 3> plans;

 private:
  Communicator comm_;
  std::vector<double> values_;
};

}  // namespace farfield::dislocations
