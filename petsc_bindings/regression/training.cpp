#include "regression/training.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string_view>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "io/numbers.hpp"
#include "kernels/registry.hpp"

namespace farfield::regression {
namespace {

/// Over all rows, of a function of the value and its column.
template <class Function>
std::vector<double> means_of(const SpreadRows& table, const Function& function) {
  std::vector<double> sums(table.width());
  for (int i = 0; i < table.count(); ++i) {
    for (int c = 0; c < table.width(); ++c) sums[c] += function(table[i][c], c);
  }
  table.comm().reduce(sums, MPI_SUM);
  for (double& sum : sums) sum /= static_cast<double>(table.total());
  return sums;
}

}  // namespace

std::vector<double> Training::ridges(double ridge) const {
  std::vector<double> result = ridge_factors;
  for (double& value : result) value *= ridge;
  return result;
}

std::vector<double> Training::column(int index, double* subtracted) const {
  std::vector<double> result(values.count());
  for (int i = 0; i < values.count(); ++i) result[i] = values[i][index];
  const double mean = trend == Trend::mean ? column_means({values.comm(), 1, result})[0] : 0;
  for (double& value : result) value -= mean;
  if (subtracted != nullptr) *subtracted = mean;
  return result;
}

Training Training::part(const std::vector<int>& own_rows) const {
  Training result{{points.comm(), points.width(), points.select(own_rows)},
                  {points.comm(), values.width(), values.select(own_rows)},
                  {},
                  trend,
                  centres};
  result.ridge_factors.reserve(own_rows.size());
  for (const int row : own_rows) result.ridge_factors.push_back(ridge_factors[row]);
  return result;
}

void require_finite(const SpreadRows& table, const char* what) {
  table.comm().collectively([&] {
    for (int i = 0; i < table.count(); ++i) {
      for (int c = 0; c < table.width(); ++c) {
        if (std::isfinite(table[i][c])) continue;
        fail(Error::Kind::not_finite, "row ", table.first() + i, ", column ", c, " of the ", what,
             " is ", table[i][c]);
      }
    }
  });
}

std::vector<double> column_means(const SpreadRows& table) {
  return means_of(table, [](double value, int /*column*/) { return value; });
}

std::vector<double> column_deviations(const SpreadRows& table) {
  const std::vector<double> means = column_means(table);
  std::vector<double> result =
      means_of(table, [&](double value, int c) { return std::pow(value - means[c], 2); });
  for (int c = 0; c < table.width(); ++c) {
    // What the rounding of a mean leaves of a constant column is no deviation.
    result[c] = std::sqrt(result[c]) > 1e-11 * std::abs(means[c]) ? std::sqrt(result[c]) : 0;
  }
  return result;
}

double median_distance(const SpreadRows& points, std::uint64_t seed) {
  const std::vector<double> values = points.sample(1000, seed);
  const PointList sample = list_of(values, points.width());
  std::vector<double> squares;
  for (int i = 0; i < sample.count; ++i) {
    for (int j = 0; j < i; ++j) {
      double sum = 0;
      for (int d = 0; d < sample.step; ++d) sum += std::pow(sample[i][d] - sample[j][d], 2);
      if (sum > 0) squares.push_back(sum);
    }
  }
  if (squares.empty()) return 1;
  const auto middle = squares.begin() + static_cast<std::ptrdiff_t>(squares.size() / 2);
  std::nth_element(squares.begin(), middle, squares.end());
  return std::sqrt(*middle);
}

Trend trend_for(const Kernel& kernel, std::optional<Trend> wanted) {
  // The trend must take the polynomials on which the kernel is not definite.
  const int degree = kernels::definiteness_of(kernel.name()).degree;
  if (degree < 0) return wanted.value_or(Trend::mean);
  const auto least = static_cast<Trend>(static_cast<int>(Trend::constant) + degree);
  if (degree > 0 && wanted && *wanted < least) {
    reject("the kernel ", kernel.name(), " needs a trend that is at least ",
           trend_names()[static_cast<int>(least)], ", not ",
           trend_names()[static_cast<int>(*wanted)]);
  }
  return wanted.value_or(least);
}

// Points at one place have one hash, and so meet on one rank.
void require_consistent(const Training& data, double ridge) {
  const Communicator& comm = data.points.comm();
  const int dimension = data.points.width();
  const int width = dimension + data.values.width() + 1;
  comm.collectively([&] {
    ByRank<double> outgoing(comm.size());
    std::vector<double> place(dimension);
    for (int i = 0; i < data.points.count() && data.centres == 0; ++i) {
      if (ridge * data.ridge_factors[i] != 0) continue;
      for (int d = 0; d < dimension; ++d) place[d] = data.points[i][d] + 0.0;  // no -0
      const std::string_view bytes(reinterpret_cast<const char*>(place.data()),
                                   dimension * sizeof(double));
      std::vector<double>& list = outgoing[std::hash<std::string_view>()(bytes) % comm.size()];
      list.insert(list.end(), place.begin(), place.end());
      list.push_back(static_cast<double>(data.points.first() + i));
      list.insert(list.end(), data.values[i], data.values[i + 1]);
    }
    const ByRank<double> incoming = comm.deliver(outgoing);
    std::vector<const double*> rows;
    for (const auto& list : incoming) {
      for (std::size_t k = 0; k < list.size(); k += width) rows.push_back(&list[k]);
    }
    std::sort(rows.begin(), rows.end(), [&](const double* a, const double* b) {
      return std::lexicographical_compare(a, a + dimension + 1, b, b + dimension + 1);
    });
    for (std::size_t k = 1; k < rows.size(); ++k) {
      const double* a = rows[k - 1];
      const double* b = rows[k];
      if (!std::equal(a, a + dimension, b) ||
          std::equal(a + dimension + 1, a + width, b + dimension + 1))
        continue;
      reject("rows ", std::llround(a[dimension]), " and ", std::llround(b[dimension]),
             " have one location and different values, which needs a ridge above 0");
    }
  });
}

std::vector<std::string> encode_labels(const Communicator& comm,
                                       const std::vector<std::string>& labels, SpreadRows& values) {
  constexpr std::size_t most = 1000;
  std::set<std::string> distinct(labels.begin(), labels.end());
  const auto check_count = [&] {
    if (distinct.size() > most)
      reject("there are over ", most,
             " different labels; fit numbers as values, and not as labels");
  };
  check_count();
  std::vector<char> joined;
  for (const std::string& label : distinct)
    joined.insert(joined.end(), label.c_str(), label.c_str() + label.size() + 1);
  joined = comm.all_gather(joined);
  for (std::size_t k = 0; k < joined.size();) k += distinct.emplace(&joined[k]).first->size() + 1;
  check_count();
  if (distinct.size() < 2) reject("a classifier needs two different labels, and there are fewer");
  std::vector<std::string> classes(distinct.begin(), distinct.end());
  if (std::all_of(classes.begin(), classes.end(),
                  [](const auto& c) { return std::isfinite(io::parse_real(c).value_or(NAN)); })) {
    std::stable_sort(classes.begin(), classes.end(), [](const auto& a, const auto& b) {
      return *io::parse_real(a) < *io::parse_real(b);
    });
  }
  std::map<std::string_view, std::size_t> index_of;
  for (const std::string& name : classes) index_of.emplace(name, index_of.size());
  const std::size_t columns = classes.size() == 2 ? 1 : classes.size();
  require_memory(32.0 * static_cast<double>(labels.size() * columns),
                 text("a column for each of ", columns, " classes"));
  std::vector<double> table(labels.size() * columns, -1);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const std::size_t index = index_of.at(labels[i]);
    if (columns > 1 || index == 1) table[i * columns + index % columns] = 1;
  }
  values = {comm, static_cast<int>(columns), std::move(table)};
  return classes;
}

int class_of(const double* scores, int columns) {
  return columns == 1 ? int{*scores > 0}
                      : static_cast<int>(std::max_element(scores, scores + columns) - scores);
}

}  // namespace farfield::regression
