#include "methods/transfers/tensor.hpp"

#include "kernels/tensor_evaluator.hpp"

namespace farfield {
namespace {

void add_scaled(const Space& space, double factor, const double* from, double* to,
                std::int64_t count, Store mode) {
  Kokkos::parallel_for(
      "farfield::transfer::components",
      Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>(space, 0, count / pack_width),
      KOKKOS_LAMBDA(std::int64_t k) {
        const Pack part = factor * load<Pack>(from + k * pack_width);
        store(to + k * pack_width,
              mode == Store::add ? load<Pack>(to + k * pack_width) + part : part);
      });
}

/// The same boxes with one column of their own.
Expansions twin_of(Expansions expansions) {
  expansions.values = Columns("farfield::transfer::component", expansions.values.rows());
  return expansions;
}

class TensorTransfer : public Transfer {
 public:
  struct Part {
    std::unique_ptr<Transfer> scalar;
    std::vector<TensorTerm::Route> routes;
  };

  TensorTransfer(const TransferInput& input, std::vector<Part> parts)
      : in_(twin_of(input.multipoles)), out_(twin_of(input.locals)), parts_(std::move(parts)) {}

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    Run scalar = run;
    scalar.columns = scalar.sum_columns = 1;
    for (const Part& part : parts_) {
      for (const auto& [from, to] : part.routes) {
        Store mode = Store::set;
        for (int c = 0; c < count_of(from); ++c) {
          if (from[c] != 0)
            add_scaled(run.space, from[c], multipoles.values.data(c), in_.values.data(),
                       in_.values.rows(), std::exchange(mode, Store::add));
        }
        out_.values.clear(run.space, 1);
        part.scalar->apply(scalar, in_, out_);
        for (int c = 0; c < count_of(to); ++c) {
          if (to[c] != 0)
            add_scaled(run.space, to[c], out_.values.data(), locals.values.data(c),
                       out_.values.rows(), Store::add);
        }
      }
    }
  }

  double flops(int /*columns*/) const override {
    double total = 0;
    for (const Part& part : parts_) total += part.scalar->flops(count_of(part.routes));
    return total;
  }

 private:
  Expansions in_;
  Expansions out_;
  std::vector<Part> parts_;
};

class TensorScheme : public TransferScheme {
 public:
  TensorScheme(std::vector<TensorTerm> terms, std::optional<double> homogeneity, int single_orders,
               const SpectrumMemory& memory)
      : terms_(std::move(terms)), homogeneity_(homogeneity) {
    for (std::size_t k = 0; k < terms_.size(); ++k)
      schemes_.push_back(fourier_scheme(single_orders, memory));
  }

  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    const Layout& whole = input.layout;
    std::vector<TensorTransfer::Part> parts;
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      detail::BoundKernel kernel{terms_[k].kernel};
      kernel.traits.translation_invariant = true;
      kernel.traits.homogeneity = homogeneity_;
      kernel.traits.symmetric = terms_[k].symmetric;
      kernel.odd_axes = terms_[k].odd_axes;
      const Layout layout{whole.comm,    whole.tree, whole.lists, whole.targets,
                          whole.sources, kernel,     0,           whole.accuracy};
      auto scalar =
          schemes_[k]->bind({layout, input.list, input.grids, input.multipoles, input.locals});
      if (scalar->flops(1) > 0) parts.push_back({std::move(scalar), terms_[k].routes});
    }
    return std::make_unique<TensorTransfer>(input, std::move(parts));
  }

 private:
  std::vector<TensorTerm> terms_;
  std::optional<double> homogeneity_;
  std::vector<std::shared_ptr<TransferScheme>> schemes_;
};

}  // namespace

// For a symmetric block, (K w)ᵢ = Σ Kᵢⱼ (wᵢ + wⱼ) + (Kᵢᵢ - Σ Kᵢⱼ) wᵢ, with the sums over j ≠ i. So
// one transfer of Kᵢⱼ serves both i and j.
std::vector<TensorTerm> terms_of(const detail::BoundKernel& kernel) {
  const detail::TensorEvaluator& tensor = *kernel.evaluator->tensor();
  const int rows = tensor.shape().rows;
  const int columns = tensor.shape().columns;
  std::vector<TensorTerm> terms;
  for (int i = 0; i < rows; ++i) {
    for (int j = kernel.traits.symmetric_blocks ? i : 0; j < columns; ++j) {
      if (!kernel.traits.symmetric_blocks) {
        terms.push_back({tensor.entry(i, j), {{components(columns, {j}), components(rows, {i})}}});
        continue;
      }
      std::vector<double> coefficients(std::size_t(rows) * columns);
      if (i == j) std::fill_n(&coefficients[i * columns], columns, -1.0);
      coefficients[i * columns + j] = 1;
      terms.push_back({tensor.combination(coefficients),
                       {{components(rows, {i, j}), components(rows, {i, j})}},
                       kernel.traits.symmetric});
    }
  }
  return terms;
}

std::shared_ptr<TransferScheme> tensor_scheme(std::vector<TensorTerm> terms,
                                              std::optional<double> homogeneity, int single_orders,
                                              const SpectrumMemory& memory) {
  return std::make_shared<TensorScheme>(std::move(terms), homogeneity, single_orders, memory);
}

}  // namespace farfield
