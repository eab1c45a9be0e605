// MatNorm: exact for a small matrix, and estimated in linear time for a large one.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"
#include "shell.hpp"

namespace farfield::petsc {
namespace {

/// Up to this many entries, a norm reads them all.
constexpr double most_exact_entries = 2.5e7;
/// One probe is constant, and the others have random signs.
constexpr int probe_count = 16;
/// The lines that are summed exactly for the Frobenius norm, and for the largest sum.
constexpr int sampled_lines = 256;
constexpr int candidate_lines = 32;

/// The rows of a matrix, or its columns.
class MatrixLines {
 public:
  MatrixLines(Mat matrix, bool are_columns)
      : matrix_(matrix),
        are_columns_(are_columns),
        comm_(context_of(matrix).comm),
        layout_(are_columns ? matrix->cmap : matrix->rmap),
        across_(are_columns ? matrix->rmap : matrix->cmap) {}

  double largest_absolute_sum() const {
    const std::vector<double> sums =
        exact_sums(is_small() ? all() : likely_largest(), [](double x) { return std::abs(x); });
    return sums.empty() ? 0 : *std::max_element(sums.begin(), sums.end());
  }

  // Lines are drawn in proportion to their estimated squares, and weighted by the inverse of that.
  double sum_of_squares() const {
    Indices lines;
    std::vector<double> weights;
    if (is_small()) {
      lines = all();
      weights.assign(lines.size(), 1);
    } else {
      draw_by_squares(lines, weights);
    }
    const std::vector<double> sums = exact_sums(lines, [](double x) { return x * x; });
    return std::inner_product(sums.begin(), sums.end(), weights.begin(), 0.0);
  }

 private:
  /// What products tell of this rank's lines.
  struct Estimates {
    std::vector<double> sums;
    std::vector<double> squares;
  };

  bool is_small() const {
    return layout_->N <= sampled_lines ||
           static_cast<double>(layout_->N) * static_cast<double>(across_->N) <= most_exact_entries;
  }

  Indices all() const {
    Indices lines(layout_->N);
    std::iota(lines.begin(), lines.end(), 0);
    return lines;
  }

  /// The sum of `measure` over the entries of each line. All ranks give the same lines.
  template <class Measure>
  std::vector<double> exact_sums(const Indices& lines, const Measure& measure) const {
    const Indices own = own_indices(across_);
    const Entries entries(matrix_, are_columns_ ? own : lines, are_columns_ ? lines : own,
                          Access::collective);
    const int rows = count_of(are_columns_ ? own : lines);
    const int columns = count_of(are_columns_ ? lines : own);
    std::vector<double> sums(lines.size());
    comm_.collectively([&] {
      constexpr int step = 1024;
      for (int j = 0; j < columns; j += step) {
        for (int i = 0; i < rows; i += step) {
          Dense block(std::min(step, rows - i), std::min(step, columns - j));
          entries.fill(i, j, block);
          for (int b = 0; b < block.columns(); ++b) {
            for (int a = 0; a < block.rows(); ++a)
              sums[are_columns_ ? j + b : i + a] += measure(block(a, b));
          }
        }
      }
      comm_.reduce(sums, MPI_SUM);
    });
    return sums;
  }

  Estimates probe() const {
    constexpr std::uint64_t first_stream = 4000;
    OwnedMat probes;
    OwnedMat images;
    create_dense(comm_of(matrix_), static_cast<int>(across_->n), probe_count, probes);
    create_dense(comm_of(matrix_), static_cast<int>(layout_->n), probe_count, images);
    {
      const HostMat access(probes, HostMat::change);
      const DenseView values = access.view();
      std::fill_n(values.column(0), values.rows, 1.0);
      for (int c = 1; c < probe_count; ++c) {
        fill_signs(context_of(matrix_).settings.seed, first_stream + c, across_->rstart,
                   values.column(c), values.rows);
      }
    }
    multiply_block(matrix_, are_columns_, probes, images);
    const HostMat access(images, HostMat::read);
    const DenseView values = access.view();
    Estimates estimates{std::vector<double>(values.rows), std::vector<double>(values.rows)};
    for (int i = 0; i < values.rows; ++i) {
      estimates.sums[i] = std::abs(values.column(0)[i]);
      for (int c = 1; c < probe_count; ++c)
        estimates.squares[i] += std::pow(values.column(c)[i], 2) / (probe_count - 1);
    }
    return estimates;
  }

  /// The lines with the largest plain sums, which are the absolute sums unless the signs differ,
  /// and those with the largest squares.
  Indices likely_largest() const {
    struct Rated {
      double value;
      std::int64_t line;
    };
    const auto keep_largest = [](std::vector<Rated> list) {
      const auto end = list.begin() + std::min(candidate_lines, count_of(list));
      std::partial_sort(list.begin(), end, list.end(),
                        [](const Rated& a, const Rated& b) { return a.value > b.value; });
      list.erase(end, list.end());
      return list;
    };
    const Estimates estimates = probe();
    Indices lines;
    for (const std::vector<double>* values : {&estimates.sums, &estimates.squares}) {
      std::vector<Rated> own;
      own.reserve(values->size());
      for (int k = 0; k < count_of(*values); ++k)
        own.push_back({(*values)[k], layout_->rstart + k});
      for (const Rated& rated : keep_largest(comm_.all_gather(keep_largest(own))))
        lines.push_back(rated.line);
    }
    return lines;
  }

  /// Takes the lines at evenly spaced marks along the running sum of the estimated squares.
  void draw_by_squares(Indices& lines, std::vector<double>& weights) const {
    const std::vector<double> squares = probe().squares;
    const std::vector<double> totals =
        comm_.all_gather(std::vector{std::accumulate(squares.begin(), squares.end(), 0.0)});
    const double spacing = std::accumulate(totals.begin(), totals.end(), 0.0) / sampled_lines;
    if (!(spacing > 0)) return;
    double running = std::accumulate(totals.begin(), totals.begin() + comm_.rank(), 0.0);
    for (int k = 0; k < count_of(squares); ++k) {
      const double before = std::round(running / spacing);
      running += squares[k];
      const double marks = std::round(running / spacing) - before;
      if (marks == 0) continue;
      lines.push_back(layout_->rstart + k);
      weights.push_back(marks * spacing / squares[k]);
    }
    lines = comm_.all_gather(lines);
    weights = comm_.all_gather(weights);
  }

  Mat matrix_;
  bool are_columns_;
  const Communicator& comm_;
  PetscLayout layout_;
  /// Of the entries within a line.
  PetscLayout across_;
};

}  // namespace

PetscErrorCode compute_norm(Mat matrix, NormType type, PetscReal* norm) {
  return guard([&] {
    algebra_of(matrix);  // which requires points
    if (type == NORM_FROBENIUS) {
      *norm = std::sqrt(MatrixLines(matrix, false).sum_of_squares());
    } else if (type == NORM_1 || type == NORM_INFINITY) {
      *norm = MatrixLines(matrix, type == NORM_1).largest_absolute_sum();
    } else {
      fail(Error::Kind::unsupported, "a MATFMM has the norms 1, infinity and Frobenius; ",
           "LRAComputeSVD gives the 2-norm");
    }
  });
}

}  // namespace farfield::petsc
