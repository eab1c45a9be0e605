#include "dislocations/network.hpp"

#include <numeric>

#include "base/fail.hpp"
#include "dislocations/search.hpp"
#include "geometry/roots.hpp"
#include "kernels/registry.hpp"
#include "plan/settings.hpp"

namespace farfield::dislocations {
namespace {

/// Fifth powers of lengths must stay within the range of a double.
constexpr double largest_value = 1e30;
/// A point on a longer segment is not known to a small part of the core radius.
constexpr double most_core_radii = 1e9;

void require_in_range(PointList rows, const std::string& noun, std::int64_t first) {
  for (int i = 0; i < rows.count; ++i) {
    for (int k = 0; k < rows.step; ++k) {
      if (std::abs(rows[i][k]) <= largest_value) continue;
      if (!std::isfinite(rows[i][k]))
        fail(Error::Kind::not_finite, noun, " ", first + i, " has a value that is ", rows[i][k]);
      reject(noun, " ", first + i, " has the value ", rows[i][k], ", past the limit of ",
             largest_value);
    }
  }
}

/// The segments, counted from the middle of them all, so that their midpoints lose no digits.
Task task_of(const Network& network, Quantity quantity, const Material& material,
             const Settings& settings, std::optional<PointList> points = std::nullopt) {
  check_material(material);
  check_settings(settings);
  check_method(settings.method);
  const Communicator& comm = network.comm();
  const PointList segments = network.segments();
  const std::int64_t first = comm.offsets(segments.count)[comm.rank()];
  std::vector<double> reaches(6, -largest_value);  // downward and upward
  for (int i = 0; i < segments.count; ++i) {
    if (length_of(segments[i]) > most_core_radii * material.core_radius) {
      reject("segment ", first + i, " is ", length_of(segments[i]), " long, over ", most_core_radii,
             " times the core radius ", material.core_radius);
    }
    for (int k = 0; k < 6; ++k) {
      reaches[k % 3] = std::max(reaches[k % 3], -segments[i][k]);
      reaches[3 + k % 3] = std::max(reaches[3 + k % 3], segments[i][k]);
    }
  }
  comm.reduce(reaches, MPI_MAX);
  Position origin{};
  double extent = 0;
  for (int d = 0; d < 3; ++d) {
    origin[d] = (reaches[3 + d] - reaches[d]) / 2;
    extent = std::max(extent, reaches[3 + d] + reaches[d]);
  }
  const auto field = [&](int k, int i) {
    const double* row = segments[i];
    if (k < tangent_row) return ((row[k] - origin[k]) + (row[3 + k] - origin[k])) / 2;
    if (k < half_length_row) return (row[k] - row[k - 3]) / length_of(row);
    return k == half_length_row ? length_of(row) / 2 : row[6 + k - burgers_row];
  };
  const SpreadPoints sources{make_point_set(field_count, segments.count, field),
                             comm.offsets(segments.count)};
  Task task{comm,    quantity, {2 / (1 - material.poisson), material.core_radius},
            sources, sources,  extent};
  if (points) {
    task.targets = {
        make_point_set(3, points->count, [&](int d, int i) { return (*points)[i][d] - origin[d]; }),
        comm.offsets(points->count)};
  }
  return task;
}

Result sum_of(const Network& network, const Task& task, const Settings& settings,
              StressScheme scheme) {
  return evaluate(task, settings, scheme, network.plans[static_cast<int>(task.quantity)]);
}

void scale(std::vector<double>& values, double factor) {
  for (double& value : values) value *= factor;
}

}  // namespace

void check_material(const Material& material) {
  const auto require_positive = [](const char* name, double value) {
    if (!(value >= 1 / largest_value && value <= largest_value))
      reject(name, " must be positive, from ", 1 / largest_value, " to ", largest_value, ", not ",
             value);
  };
  require_positive("the shear modulus", material.shear_modulus);
  require_positive("the core radius", material.core_radius);
  kernels::check_poisson(material.poisson);
}

void check_applied_stress(const Stress& stress) {
  for (const double value : stress) {
    if (!(std::abs(value) <= largest_value))
      reject("an applied stress must be within ", largest_value, ", not ", value);
  }
}

void check_method(Method method) {
  if (method != Method::automatic && method != Method::direct && method != Method::uniform) {
    fail(Error::Kind::unsupported, "dislocations take the methods auto, direct and uniform, not ",
         method_name(method));
  }
}

Network::Network(Communicator comm, PointList segments, const std::string& noun)
    : comm_(std::move(comm)) {
  check_point_count(segments.count, 4 * segment_width);
  const std::int64_t first = comm_.offsets(segments.count)[comm_.rank()];
  require_in_range(segments, noun, first);
  for (int i = 0; i < segments.count; ++i) {
    if (length_of(segments[i]) < 1 / largest_value)
      reject(noun, " ", first + i, " has zero length: its two ends are the same point");
  }
  comm_.checkpoint();
  values_.assign(segments[0], segments[segments.count]);
}

Result Network::forces(const Material& material, const Stress& applied, const Settings& settings,
                       StressScheme scheme) const {
  check_applied_stress(applied);
  Result result =
      sum_of(*this, task_of(*this, Quantity::forces, material, settings), settings, scheme);
  scale(result.values, material.shear_modulus / (8 * M_PI));
  const PointList rows = segments();
  for (int i = 0; i < rows.count; ++i) {
    const double* row = rows[i];
    const Triple<double> half{(row[3] - row[0]) / 2, (row[4] - row[1]) / 2, (row[5] - row[2]) / 2};
    const Triple<double> force = peach_koehler(applied.data(), {row[6], row[7], row[8]}, half);
    for (int k = 0; k < 6; ++k) result.values[std::size_t{6} * i + k] += force[k % 3];
  }
  return result;
}

Result Network::stress(const Material& material, PointList points, const Settings& settings,
                       StressScheme scheme) const {
  check_point_count(points.count, 4 * segment_width);
  require_in_range(points, "point", comm_.offsets(points.count)[comm_.rank()]);
  Result result =
      sum_of(*this, task_of(*this, Quantity::stress, material, settings, points), settings, scheme);
  scale(result.values, material.shear_modulus / (8 * M_PI));
  return result;
}

// The thesis's (2.8) counts each pair twice.
Result Network::energy(const Material& material, const Settings& settings) const {
  Result result = sum_of(*this, task_of(*this, Quantity::energy, material, settings), settings, {});
  const auto own = std::accumulate(result.values.begin(), result.values.end(), 0.0L);
  result.values = {material.shear_modulus / (16 * M_PI) *
                   comm_.reduced(static_cast<double>(own), MPI_SUM)};
  return result;
}

}  // namespace farfield::dislocations
