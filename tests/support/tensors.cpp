#include "support/tensors.hpp"

#include <cmath>

namespace test {

Tensor Tensor::transposed() const {
  return {columns, rows, [*this](const double* x, const double* y, double* block) {
            double own[256];
            fill(y, x, own);
            for (int k = 0; k < rows * columns; ++k)
              block[k % columns * rows + k / columns] = own[k];
          }};
}

Tensor point_force(double diagonal, double length_scale) {
  return {3, 3, [=](const double* x, const double* y, double* block) {
            double r[3];
            for (int d = 0; d < 3; ++d) r[d] = (x[d] - y[d]) / length_scale;
            const double size = std::sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
            const double inverse = size > 0 ? 1 / size : 0;
            for (int k = 0; k < 9; ++k)
              block[k] =
                  inverse * ((k % 4 == 0 ? diagonal : 0) + r[k / 3] * r[k % 3] * inverse * inverse);
          }};
}

Values tensor_product(const Tensor& kernel, const Cloud& targets, const Cloud& sources,
                      const Values& weights, int step) {
  const int count = (targets.size() + step - 1) / step;
  Values result(std::size_t(count) * kernel.rows);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < sources.size(); ++j) {
      double block[256];
      kernel.fill(targets[i * step], sources[j], block);
      for (int a = 0; a < kernel.rows; ++a) {
        for (int b = 0; b < kernel.columns; ++b)
          result[i * kernel.rows + a] +=
              block[a * kernel.columns + b] * weights[j * kernel.columns + b];
      }
    }
  }
  return result;
}

Values every(int step, const Values& rows, int width) {
  Values some;
  for (std::size_t first = 0; first < rows.size(); first += std::size_t(step) * width)
    some.insert(some.end(), &rows[first], &rows[first] + width);
  return some;
}

double tensor_error(const std::function<Values(const Values&)>& multiply, const Tensor& kernel,
                    const Cloud& targets, const Cloud& sources) {
  const int step = 1 + targets.size() / 400;
  const std::size_t size = std::size_t(sources.size()) * kernel.columns;
  const auto error_for = [&](const std::vector<Values>& vectors) {
    Values got;
    Values exact;
    for (const Values& weights : vectors) {
      for (const double value : every(step, multiply(weights), kernel.rows)) got.push_back(value);
      for (const double value : tensor_product(kernel, targets, sources, weights, step))
        exact.push_back(value);
    }
    return relative_error(got, exact);
  };
  const double normal = error_for({normal_values(size, 1), normal_values(size, 2)});
  const double constant = error_for({Values(size, 1.0)});
  return std::isnan(normal + constant) ? HUGE_VAL : std::max(normal, constant);
}

}  // namespace test
