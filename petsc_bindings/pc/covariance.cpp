#include "pc/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "near/gram.hpp"

namespace farfield::petsc {

Dense kernel_block(const HostEntries& kernel, PointList rows, PointList columns) {
  Dense block(rows.count * kernel.shape().rows, columns.count * kernel.shape().columns);
  kernel.fill(columns, rows, block.column(0));
  return block;
}

Covariance::Covariance(const Kernel& kernel, const SpreadRows& points, std::uint64_t seed)
    : entries_(kernel, points.width()),
      anchors_(Communicator(), points.width(), points.sample(32 + 2 * points.width(), seed)) {
  struct Form {
    double sign;
    int degree;
  };
  for (const Form form : {Form{1, -1}, Form{1, 0}, Form{-1, 0}, Form{1, 1}}) {
    sign_ = form.sign;
    if (form.degree >= 0) anchor(form.degree);
    Dense sample = block(anchors_.list(), anchors_.list());
    sample.shift(1e-10 * sample.largest_on_diagonal());
    definite_ = !points.comm().any(!factor_cholesky(sample));
    if (definite_) return;
    if (block_size() > 1) break;  // the other forms are for scalar kernels
  }
  sign_ = 1;
  anchored_.reset();
}

void Covariance::anchor(int degree) {
  const PolynomialBasis basis(anchors_, degree);
  Dense values = kernel_block(entries_, anchors_.list(), anchors_.list());
  double largest = 0;
  for (double& value : values.values) largest = std::max(largest, std::abs(value *= sign_));
  Dense corner = product(basis.at_points().transposed(), product(values, basis.at_points()));
  corner.shift(largest * anchors_.count());
  anchored_ = {basis, corner};
}

Dense Covariance::partners(PointList points, const Dense& polynomials) const {
  Dense result(polynomials.rows(), points.count);
  add_product(sign_, anchored_->basis.at_points().transposed(),
              kernel_block(entries_, anchors_.list(), points), result);
  add_product(-0.5, anchored_->corner, polynomials, result);
  return result;
}

Dense Covariance::block(PointList rows, PointList columns) const {
  Dense values = kernel_block(entries_, rows, columns);
  if (!anchored_) return values;
  for (double& value : values.values) value *= sign_;
  const Dense left = anchored_->basis.at(rows);
  const Dense right = anchored_->basis.at(columns);
  add_product(-1, left.transposed(), partners(columns, right), values);
  add_product(-1, partners(rows, left).transposed(), right, values);
  return values;
}

Dense Covariance::lower_block(PointList points) const {
  constexpr int strip = 8;
  // These two take matrix products, which are quicker on the whole.
  if (anchored_ || dimension() >= least_gram_dimension) return block(points, points);
  const int components = block_size();
  const int size = points.count * components;
  Dense values(size, size);
  thread_local std::vector<double> part;
  part.resize(static_cast<std::size_t>(size) * strip * components);
  for (int first = 0; first < points.count; first += strip) {
    const int count = std::min(strip, points.count - first);
    entries_.fill(points.part(first, count), points.part(first, points.count - first), part.data());
    const int corner = first * components;
    const int rows = size - corner;
    copy({part.data(), rows, count * components, rows},
         {&values(corner, corner), rows, count * components, size});
  }
  return values;
}

}  // namespace farfield::petsc
