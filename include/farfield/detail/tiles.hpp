// A functor's values on the host, a tile at a time and to each accuracy. The library, which is
// compiled once, does all else that the direct sums need.
#pragma once

#include "farfield/detail/pair_sums.hpp"

#ifdef FARFIELD_DETAIL_SIMD

namespace farfield {

/// Each part has a row of a tile: its own point if `repeated`, else the same consecutive points.
template <class Batch, int Count, detail::Accuracy Grade>
class Point<detail::Wide<Batch, Count, Grade>> {
 public:
  using Real = detail::Wide<Batch, Count, Grade>;

  Point(const typename Real::Scalar* first, std::ptrdiff_t stride, int size, bool repeated)
      : first_(first), stride_(stride), size_(size), repeated_(repeated) {}

  int size() const { return size_; }

  Real operator[](int d) const {
    const auto* coordinate = first_ + d * stride_;
    return detail::each_part<Real>([&](int k) {
      return repeated_ ? Batch(coordinate[k]) : Batch::load_unaligned(coordinate);
    });
  }

 private:
  const typename Real::Scalar* first_;
  std::ptrdiff_t stride_;
  int size_;
  bool repeated_;
};

namespace detail {

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void store_rows(typename Real::Scalar* to, std::ptrdiff_t stride,
                                            const Real& values) {
  FARFIELD_DETAIL_UNROLL
  for (int k = 0; k < Real::count; ++k) values.parts[k].store_unaligned(to + k * stride);
}

/// `Functor` takes the two points and their squared distance.
template <class Batch, class Functor>
class SingleFunctorEvaluator : public SingleEvaluator {
 public:
  SingleFunctorEvaluator(Functor kernel, std::vector<double> coordinate_factors)
      : SingleEvaluator(std::move(coordinate_factors)), kernel_(std::move(kernel)) {}

  FARFIELD_DETAIL_FLATTEN std::uint32_t fill(const SingleTile& tile) const override {
    using Real = Wide<Batch, tile_rows, Accuracy::single>;
    const SingleTile at = tile;
    const Point<Real> x(at.rows, at.row_stride, at.dimension, true);
    const Real x0 = x[0];
    const Real x1 = x[1];
    const Real x2 = x[2];
    std::uint32_t close = 0;
    for (int j = 0; j < at.column_count; j += Batch::size) {
      const Point<Real> y(at.columns + j, at.stride, at.dimension, false);
      const Real a = y[0] - x0;
      const Real b = y[1] - x1;
      const Real c = y[2] - x2;
      const Real squared = a * a + b * b + c * c;
      const Batch* parts = squared.parts;
      const Batch least =
          xsimd::min(xsimd::min(parts[0], parts[1]), xsimd::min(parts[2], parts[3]));
      if (xsimd::any(least <= Batch(at.close))) close |= std::uint32_t{1} << j / single_lanes;
      store_rows(at.values + j, at.stride, Real(kernel_(x, y, squared)));
    }
    return close;
  }

 private:
  static_assert(tile_rows == 4);

  Functor kernel_;
};

template <class Batch, class Functor>
class TiledEvaluator : public FunctorEvaluator<Batch, Functor> {
 public:
  TiledEvaluator(const Functor& kernel, std::vector<double> factors)
      : FunctorEvaluator<Batch, Functor>(kernel), single_(kernel.apart(), std::move(factors)) {}

  void fill_tiles(const Block& block, Accuracy accuracy) const override {
    accuracy == Accuracy::full ? fill_to<Accuracy::full>(block) : fill_to<Accuracy::reduced>(block);
  }

  const SingleEvaluator* in_single() const override {
    return single_.factors.empty() || single_.factors.size() > 3 ? nullptr : &single_;
  }

  std::shared_ptr<const Evaluator> transposed() const override {
    return std::make_shared<TiledEvaluator<Batch, decltype(this->kernel_.transposed())>>(
        this->kernel_.transposed(), single_.factors);
  }

 private:
  template <Accuracy Grade>
  FARFIELD_DETAIL_FLATTEN void fill_to(const Block& block) const {
    using Real = Wide<Batch, tile_rows, Grade>;
    const Block at = block;
    const int end = padded(at.column_count);
    for (int row = 0; row < at.row_count; row += tile_rows) {
      const Point<Real> x(at.rows.coordinates + row, at.rows.stride, at.rows.dimension, true);
      for (int j = 0; j < end; j += Batch::size) {
        const Point<Real> y(at.columns.coordinates + j, at.columns.stride, at.rows.dimension,
                            false);
        store_rows(at.values + row * at.stride + j, at.stride, Real(this->kernel_(x, y)));
      }
    }
  }

  SingleFunctorEvaluator<xsimd::batch<float, typename Batch::arch_type>,
                         decltype(std::declval<Functor>().apart())>
      single_;
};

}  // namespace detail
}  // namespace farfield

#endif

namespace farfield::detail {

/// `Tiled` is for functions that take wide packs.
template <class Real, bool Tiled, class Function>
std::shared_ptr<const TileProfile> make_profile([[maybe_unused]] const Function& function,
                                                [[maybe_unused]] const std::vector<double>& factors,
                                                [[maybe_unused]] bool of_distance) {
#ifdef FARFIELD_DETAIL_SIMD
  if constexpr (width<Real> != 1) {
    const auto apply = [function](double* values, std::ptrdiff_t stride,
                                  int count) FARFIELD_DETAIL_FLATTEN {
      using Rows = Wide<Real, tile_rows, Accuracy::full>;
      for (double* at = values; at < values + count; at += width<Real>) {
        const auto rows = each_part<Rows>([&](int k) { return load<Real>(at + k * stride); });
        if constexpr (Tiled) {
          store_rows(at, stride, Rows(function(rows)));
        } else {
          for (int k = 0; k < tile_rows; ++k) store(at + k * stride, Real(function(rows.parts[k])));
        }
      }
    };
    auto profile = std::make_shared<TileProfile>(TileProfile{apply, factors, of_distance});
    if constexpr (Tiled) {
      using Batch = xsimd::batch<float, typename Real::arch_type>;
      profile->apply_in_floats = [function](const float* from, float* values,
                                            int count) FARFIELD_DETAIL_FLATTEN {
        using Packs = Wide<Batch, tile_rows, Accuracy::single>;
        for (int at = 0; at < count; at += tile_rows * Batch::size) {
          const auto packs = each_part<Packs>(
              [&](int k) { return Batch::load_unaligned(from + at + k * Batch::size); });
          store_rows(values + at, Batch::size, Packs(function(packs)));
        }
      };
    }
    return profile;
  }
#endif
  return nullptr;
}

/// With `factors` for the coordinates, the kernel also runs in single precision.
template <class Real, bool Tiled, class Functor>
std::shared_ptr<const Evaluator> make_tiled_evaluator(
    const Functor& kernel, [[maybe_unused]] const std::vector<double>& factors) {
#ifdef FARFIELD_DETAIL_SIMD
  if constexpr (Tiled && width < Real >> 1) {
    return std::make_shared<TiledEvaluator<Real, Functor>>(kernel, factors);
  }
#endif
  return make_evaluator<Real>(kernel);
}

}  // namespace farfield::detail
