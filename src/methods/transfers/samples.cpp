#include "methods/transfers/samples.hpp"

#include <cmath>

#include "base/fail.hpp"

namespace farfield {

std::vector<double> sample_kernel(const detail::Evaluator& kernel, const PointSet& differences) {
  const int dimension = differences.dimension();
  const PointSet origin = make_point_set(dimension, 1, [](int /*d*/, int /*i*/) { return 0.0; });
  const HostBlock values = exact_block(kernel, origin, differences);
  std::vector<double> samples(differences.count);
  for (int i = 0; i < differences.count; ++i) {
    if (!std::isfinite(values(0, i))) {
      std::string where;
      for (int d = 0; d < dimension; ++d) where += text(d == 0 ? "" : ", ", differences.host(d, i));
      fail(Error::Kind::not_finite, "the kernel is ", values(0, i),
           " between interpolation nodes, for y - x = (", where, ")");
    }
    samples[i] = std::abs(values(0, i)) < 1e-270 ? 0 : values(0, i);
  }
  return samples;
}

}  // namespace farfield
