#include "support/dislocations.hpp"

#include <cmath>

namespace test {
namespace {

Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

double epsilon(int i, int j, int k) { return (i - j) * (j - k) * (k - i) / 2.0; }
double delta(int i, int j) { return i == j ? 1 : 0; }

struct Element {
  int segment;
  /// From 0 to 1 along it.
  double share;
  Triple x;
  Triple dx;
  Triple b;
};

std::vector<Element> elements_of(const Cloud& segments, int panels) {
  constexpr double nodes[] = {-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831,
                              0.906179845938664};
  constexpr double weights[] = {0.2369268850561891, 0.4786286704993665, 128.0 / 225,
                                0.4786286704993665, 0.2369268850561891};
  std::vector<Element> elements;
  for (int s = 0; s < segments.size(); ++s) {
    const double* row = segments[s];
    for (int panel = 0; panel < panels; ++panel) {
      for (int q = 0; q < 5; ++q) {
        Element element{s, (panel + (1 + nodes[q]) / 2) / panels, {}, {}, {row[6], row[7], row[8]}};
        for (int d = 0; d < 3; ++d) {
          element.x[d] = row[d] + element.share * (row[3 + d] - row[d]);
          element.dx[d] = weights[q] / 2 / panels * (row[3 + d] - row[d]);
        }
        elements.push_back(element);
      }
    }
  }
  return elements;
}

using Square = std::array<Triple, 3>;

/// Mura's formula, index by index.
Square stress_at(const Solid& solid, const std::vector<Element>& sources, const Triple& x) {
  Square stress{};
  for (const Element& source : sources) {
    const Triple r{x[0] - source.x[0], x[1] - source.x[1], x[2] - source.x[2]};
    const double square = dot(r, r) + solid.core * solid.core;
    const double cube = 1 / (square * std::sqrt(square));
    const auto third = [&](int i, int j, int k) {
      return cube * (3 * r[i] * r[j] * r[k] / square - delta(i, j) * r[k] - delta(i, k) * r[j] -
                     delta(j, k) * r[i]);
    };
    for (int m = 0; m < 3; ++m) {
      const double traced = third(m, 0, 0) + third(m, 1, 1) + third(m, 2, 2);
      Triple turned{};
      for (int k = 0; k < 9; ++k) turned[k / 3] += epsilon(k / 3, m, k % 3) * source.b[k % 3];
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) {
          stress[i][j] += solid.mu / (8 * M_PI) *
                          (traced * (turned[j] * source.dx[i] + turned[i] * source.dx[j]) +
                           2 / (1 - solid.nu) * dot(turned, source.dx) *
                               (third(i, j, m) - delta(i, j) * traced));
        }
      }
    }
  }
  return stress;
}

}  // namespace

Cloud polygon(const std::vector<Triple>& corners, const Triple& burgers) {
  Cloud segments{9, {}};
  for (std::size_t k = 0; k < corners.size(); ++k) {
    for (const Triple& part : {corners[k], corners[(k + 1) % corners.size()], burgers})
      segments.coordinates.insert(segments.coordinates.end(), part.begin(), part.end());
  }
  return segments;
}

Cloud circle(int sides, double radius, const Triple& burgers) {
  std::vector<Triple> corners(sides);
  for (int k = 0; k < sides; ++k)
    corners[k] = {radius * std::cos(2 * M_PI * k / sides), radius * std::sin(2 * M_PI * k / sides),
                  0};
  return polygon(corners, burgers);
}

Cloud small_loops(int count, int sides, double radius, unsigned seed) {
  const Cloud centres = cube(count, 3, seed);
  const Cloud directions = sphere(3 * count, 3, seed + 1);
  const auto direction = [&](int k) {
    return Triple{directions[k][0], directions[k][1], directions[k][2]};
  };
  Cloud segments{9, {}};
  for (int loop = 0; loop < count; ++loop) {
    const Triple u = direction(3 * loop);
    const Triple v = cross(u, direction(3 * loop + 1));
    std::vector<Triple> corners(sides);
    for (int k = 0; k < sides; ++k) {
      const double angle = 2 * M_PI * k / sides;
      for (int d = 0; d < 3; ++d)
        corners[k][d] = centres[loop][d] + radius * (std::cos(angle) * u[d] +
                                                     std::sin(angle) * v[d] / std::sqrt(dot(v, v)));
    }
    const Values more = polygon(corners, direction(3 * loop + 2)).coordinates;
    segments.coordinates.insert(segments.coordinates.end(), more.begin(), more.end());
  }
  return segments;
}

Values stress_by_quadrature(const Solid& solid, const Cloud& segments, const Cloud& points,
                            int panels) {
  const std::vector<Element> sources = elements_of(segments, panels);
  Values result;
  for (int i = 0; i < points.size(); ++i) {
    const Square s = stress_at(solid, sources, {points[i][0], points[i][1], points[i][2]});
    result.insert(result.end(), {s[0][0], s[1][1], s[2][2], s[1][2], s[0][2], s[0][1]});
  }
  return result;
}

Values forces_by_quadrature(const Solid& solid, const Cloud& segments, int panels) {
  const std::vector<Element> elements = elements_of(segments, panels);
  Values forces(std::size_t{6} * segments.size());
  for (const Element& target : elements) {
    const Square s = stress_at(solid, elements, target.x);
    const Triple force =
        cross({dot(s[0], target.b), dot(s[1], target.b), dot(s[2], target.b)}, target.dx);
    for (int d = 0; d < 3; ++d) {
      forces[6 * target.segment + d] += (1 - target.share) * force[d];
      forces[6 * target.segment + 3 + d] += target.share * force[d];
    }
  }
  return forces;
}

double energy_by_quadrature(const Solid& solid, const Cloud& segments, int panels) {
  const std::vector<Element> elements = elements_of(segments, panels);
  long double sum = 0;
  for (const Element& p : elements) {
    for (const Element& q : elements) {
      const Triple r{p.x[0] - q.x[0], p.x[1] - q.x[1], p.x[2] - q.x[2]};
      const double size = std::sqrt(dot(r, r) + solid.core * solid.core);
      const double laplacian = 3 / size - dot(r, r) / (size * size * size);
      const double hessian =
          dot(p.b, q.b) / size - dot(p.b, r) * dot(q.b, r) / (size * size * size);
      sum += laplacian * dot(p.b, p.dx) * dot(q.b, q.dx) +
             2 / (1 - solid.nu) *
                 (dot(p.dx, q.dx) * (hessian - laplacian * dot(p.b, q.b)) +
                  solid.nu * laplacian * dot(p.b, q.dx) * dot(q.b, p.dx));
    }
  }
  return -solid.mu / (16 * M_PI) * static_cast<double>(sum);
}

}  // namespace test
