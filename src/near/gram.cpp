#include "near/gram.hpp"

namespace farfield {
namespace {

using detail::Points;

/// With `block_rows`, three quarters of the registers.
constexpr int tile_packs = 3;
constexpr int tile_width = tile_packs * pack_width;
/// The rows that share a tile's columns while those are in the second-level cache.
constexpr int band_rows = 32;
/// Of |x|² + |y|². Above it, r² is right to about 1e-13.
constexpr double least_share = 1.0 / 256;

class Profiled : public detail::Evaluator {
 public:
  Profiled(std::shared_ptr<const Evaluator> inner,
           std::shared_ptr<const detail::TileProfile> profile)
      : inner_(std::move(inner)), profile_(std::move(profile)) {}

  bool add_sums(const Space& space, const detail::PairSums& sums) const override {
    return inner_->add_sums(space, sums);
  }
  void fill(const Space& space, const detail::Block& block) const override {
    inner_->fill(space, block);
  }
  void fill_here(const detail::Block& block) const override { inner_->fill_here(block); }
  void fill_tiles(const detail::Block& block, detail::Accuracy accuracy) const override {
    inner_->fill_tiles(block, accuracy);
  }
  const detail::TileProfile* profile() const override { return profile_.get(); }
  std::shared_ptr<const Evaluator> transposed() const override { return shared_from_this(); }

 private:
  std::shared_ptr<const Evaluator> inner_;
  std::shared_ptr<const detail::TileProfile> profile_;
};

/// Centres and scales `Width` points at a time, and sums their squares. What is past `count` is 0.
template <int Width>
void pack_points(const Points& points, int count, const std::vector<double>& centre,
                 const std::vector<double>& factors, Buffer<double>& packed,
                 Buffer<double>& squares) {
  const int tiles = (count + Width - 1) / Width;
  packed.shape(tiles, padded(Width * points.dimension));
  squares.shape(1, padded(tiles * Width));
  std::fill_n(squares[0], tiles * Width, 0.0);
  for (int d = 0; d < points.dimension; ++d) {
    const double* coordinates = points.coordinates + d * points.stride;
    const Pack middle = centre[d];
    const Pack factor = factors[d];
    for (int tile = 0; tile < tiles; ++tile) {
      for (int k = 0; k < Width; k += pack_width) {
        const int first = tile * Width + k;
        const Pack value =
            first < count ? (load<Pack>(coordinates + first) - middle) * factor : Pack(0.0);
        store(packed[tile] + d * Width + k, value);
        store(squares[0] + first, load<Pack>(squares[0] + first) + value * value);
      }
    }
  }
}

void multiply_tile(const double* rows, const double* columns, int dimension, double* products) {
  Pack sums[block_rows][tile_packs];
  FARFIELD_DETAIL_UNROLL
  for (auto& row : sums) row[0] = row[1] = row[2] = Pack(0.0);
  for (int d = 0; d < dimension; ++d, rows += block_rows, columns += tile_width) {
    const Pack y[tile_packs] = {load<Pack>(columns), load<Pack>(columns + pack_width),
                                load<Pack>(columns + 2 * pack_width)};
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < block_rows; ++r) {
      const Pack x = rows[r];
      FARFIELD_DETAIL_UNROLL
      for (int p = 0; p < tile_packs; ++p) sums[r][p] += x * y[p];
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < block_rows; ++r) {
    FARFIELD_DETAIL_UNROLL
    for (int p = 0; p < tile_packs; ++p)
      store(products + r * GramValues::stride + p * pack_width, sums[r][p]);
  }
}

}  // namespace

detail::BoundKernel with_profile(detail::BoundKernel kernel) {
  if (!kernel.profile || count_of(kernel.profile->factors) < least_gram_dimension) return kernel;
  kernel.evaluator = std::make_shared<Profiled>(kernel.evaluator, kernel.profile);
  if (kernel.profile->of_distance) kernel.operations -= count_of(kernel.profile->factors);
  kernel.saved_operations = 0;
  return kernel;
}

void GramValues::set_rows(const detail::Evaluator& kernel, const Points& rows, int count) {
  kernel_ = &kernel;
  rows_ = rows;
  row_count_ = padded(count);
  centre_.assign(rows.dimension, 0);
  for (int d = 0; d < rows.dimension && kernel.profile()->of_distance; ++d) {
    Pack sum = 0;
    for (int k = 0; k < row_count_; k += pack_width)
      sum += load<Pack>(rows.coordinates + d * rows.stride + k);
    centre_[d] = detail::lane_sum(sum) / row_count_;
  }
  pack_points<block_rows>(rows, row_count_, centre_, kernel.profile()->factors, packed_rows_,
                          row_squares_);
  band_.shape(band_rows, stride);
}

void GramValues::set_columns(const Points& columns, int count) {
  columns_ = columns;
  column_count_ = padded(count);
  pack_points<tile_width>(columns, column_count_, centre_, kernel_->profile()->factors,
                          packed_columns_, column_squares_);
  band_first_ = -1;
}

double* GramValues::at(int row) {
  const int first = row / band_rows * band_rows;
  if (first != band_first_) compute_band(first);
  return band_[row - first];
}

void GramValues::compute_band(int first) {
  band_first_ = first;
  const int height = std::min(band_rows, row_count_ - first);
  for (int j = 0; j < column_count_; j += tile_width) {
    for (int r = 0; r < height; r += block_rows)
      multiply_tile(packed_rows_[(first + r) / block_rows], packed_columns_[j / tile_width],
                    rows_.dimension, band_[r] + j);
  }
  for (int r = 0; r < height; r += tile_rows) finish_rows(first + r, band_[r]);
}

// Turns the inner products of `tile_rows` rows into values.
void GramValues::finish_rows(int row, double* values) const {
  const detail::TileProfile& profile = *kernel_->profile();
  std::uint32_t close = 0;
  for (int j = 0; j < column_count_ && profile.of_distance; j += pack_width) {
    detail::Mask apart(true);
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < tile_rows; ++r) {
      const Pack both = load<Pack>(column_squares_[0] + j) + row_squares_[0][row + r];
      const Pack squared = both - 2.0 * load<Pack>(values + r * stride + j);
      apart = apart && squared > least_share * both;
      store(values + r * stride + j, squared);
    }
    if (!detail::all_lanes(apart)) close |= std::uint32_t{1} << j / lanes;
  }
  profile.apply(values, stride, column_count_);
  for (; close != 0; close &= close - 1) {
    const int j = __builtin_ctz(close) * lanes;
    kernel_->fill_tiles({{rows_.coordinates + row, rows_.stride, rows_.dimension},
                         tile_rows,
                         {columns_.coordinates + j, columns_.stride, columns_.dimension},
                         lanes,
                         values + j,
                         stride},
                        detail::Accuracy::full);
  }
}

}  // namespace farfield
