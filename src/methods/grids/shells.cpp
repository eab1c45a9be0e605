#include "methods/grids/shells.hpp"

#include "base/packs.hpp"
#include "engine/interpolation/nodes.hpp"
#include "near/entries.hpp"

namespace farfield::grids {
namespace {

constexpr int places_on_line = 16;
/// Lines along each axis, at Gauss's points across it.
constexpr int lines_per_axis = 3;

/// A quadrature point of a shell, in half widths.
struct ShellPoint {
  Position place;
  double weight;
  int shell;
};

/// They lie on the faces of cubes, and crowd toward the innermost, where the error is.
std::vector<ShellPoint> shell_points(int dimension, int shells) {
  constexpr double strides[] = {0.7548776662466927, 0.5698402909980532};  // a low-discrepancy pair
  std::vector<ShellPoint> points;
  for (int shell = 0; shell < shells; ++shell) {
    const int count = (shell == 0 ? 32 : 4) * dimension;
    double total = 0;
    for (int i = 0; i < count; ++i) {
      const double u = (i + 0.5) / count;
      const double radius = 1 + std::ldexp(2 + 2 * u * u, shell);
      ShellPoint point{{}, u * std::pow(radius, dimension - 1), shell};
      point.place[i % dimension] = i / dimension % 2 == 0 ? radius : -radius;
      for (int k = 1; k < dimension; ++k) {
        point.place[(i + k) % dimension] =
            radius * (2 * std::fmod(0.5 + i * strides[k - 1], 1) - 1);
      }
      total += point.weight;
      points.push_back(point);
    }
    for (auto point = points.end() - count; point != points.end(); ++point) point->weight /= total;
  }
  return points;
}

}  // namespace

// To first order, the error of a tensor grid is the sum of those along its axes.
std::vector<double> shell_errors(const Problem& problem, const Position& half_width,
                                 const std::vector<double>& nodes, int shells) {
  const int dimension = problem.dimension();
  const int order = count_of(nodes);
  const auto angle = [](int i) { return M_PI * (i + 0.5) / places_on_line; };
  std::vector<double> line = nodes;
  for (int i = 0; i < places_on_line; ++i) line.push_back(std::cos(angle(i)));
  const std::vector<double> basis = lagrange_table(nodes, {line.begin() + order, line.end()});
  const int length = count_of(line);
  const int lines = dimension * lines_per_axis;
  const std::vector<ShellPoint> sources = shell_points(dimension, shells);
  const auto target = [&](int d, int k) {
    const int number = k / length;
    const double across = std::sqrt(0.6) * ((number + d) % lines_per_axis - 1);
    return half_width[d] * (d == number / lines_per_axis ? line[k % length] : across);
  };
  const HostBlock values = exact_block(
      *problem.kernel.evaluator, make_point_set(dimension, lines * length, target),
      make_point_set(dimension, count_of(sources),
                     [&](int d, int k) { return half_width[d] * sources[k].place[d]; }));

  // Relative to the largest value, so that the squares stay in range.
  double largest = 1e-300;
  for (std::size_t k = 0; k < values.size(); ++k)
    largest = std::max(largest, std::abs(values.data()[k]));
  std::vector<double> squares(values.extent(1));
  for (int k = 0; k < lines * places_on_line; ++k) {
    const int first = k / places_on_line * length;
    const int i = k % places_on_line;
    const double weight = M_PI_2 * std::sin(angle(i)) / places_on_line / lines_per_axis;
    std::vector<double> errors(&values(first + order + i, 0),
                               &values(first + order + i, 0) + squares.size());
    for (int j = 0; j < order; ++j)
      add_multiple(-basis[j * places_on_line + i], &values(first + j, 0), errors.data(),
                   count_of(errors));
    for (std::size_t s = 0; s < errors.size(); ++s)
      squares[s] += weight * std::pow(errors[s] * (1 / largest), 2);
  }
  std::vector<double> result(shells);
  for (std::size_t s = 0; s < sources.size(); ++s)
    result[sources[s].shell] += sources[s].weight * squares[s];
  for (double& error : result) {
    error = largest * std::sqrt(error);
    if (std::isnan(error)) error = HUGE_VAL;
  }
  problem.comm.reduce(result, MPI_MAX);
  return result;
}

}  // namespace farfield::grids
