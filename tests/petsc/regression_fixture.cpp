#include "petsc/regression_fixture.hpp"

namespace test {

const double* own_rows(const Values& table, int columns) {
  return table.data() + own_part(static_cast<int>(table.size()) / columns).first * columns;
}

Regression::Regression(const Cloud& points, const Values& values, const std::string& options)
    : options_(options) {
  const int count = own_part(points.size()).size();
  const double* own = own_rows(points.coordinates, points.dimension);
  OwnedMat K;
  call(MatCreateFMM(world(), count, count, points.dimension, own, own, K.out()));
  call(MatSetFromOptions(K));
  call(KRRCreate(K, krr_.out()));
  call(KRRSetFromOptions(krr_));
  if (values.empty()) return;
  const int columns = static_cast<int>(values.size()) / points.size();
  call(KRRSetValues(krr_, columns, own_rows(values, columns)));
}

Mat Regression::matrix() const {
  Mat K = nullptr;
  call(KRRGetMat(krr_, &K));
  return K;
}

Regression& Regression::fit() {
  call(KRRFit(krr_));
  call(KRRGetConvergence(krr_, &iterations, &residual, &converged));
  return *this;
}

Values Regression::predictions(const Cloud& targets) const {
  PetscInt columns = 0;
  call(KRRGetWeights(krr_, nullptr, &columns, nullptr));
  const Part own = own_part(targets.size());
  Values result(targets.size() * columns);
  call(KRRPredict(krr_, own.size(), own_rows(targets.coordinates, targets.dimension),
                  result.data() + own.first * columns, nullptr));
  sum_over_ranks(result);
  return result;
}

Values Regression::variances(const Cloud& targets) const {
  const Part own = own_part(targets.size());
  Values result(targets.size());
  call(KRRPredict(krr_, own.size(), own_rows(targets.coordinates, targets.dimension), nullptr,
                  result.data() + own.first));
  sum_over_ranks(result);
  return result;
}

Values Regression::weights() const {
  PetscInt rows = 0;
  const double* own = nullptr;
  call(KRRGetWeights(krr_, &rows, nullptr, &own));
  Values total{static_cast<double>(rows)};
  sum_over_ranks(total);
  Values result(static_cast<std::size_t>(total[0]));
  std::copy_n(own, rows, result.data() + own_part(static_cast<int>(result.size())).first);
  sum_over_ranks(result);
  return result;
}

}  // namespace test
