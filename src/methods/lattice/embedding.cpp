#include "methods/lattice/embedding.hpp"

#include "base/random.hpp"
#include "base/staging.hpp"
#include "methods/calibration.hpp"
#include "methods/lattice/lattice.hpp"

namespace farfield::lattice {
namespace {

/// A torus grows by this factor along each axis. It may reach this many times the nodes of the
/// least, or that many nodes.
constexpr double torus_growth = 1.5;
constexpr double most_torus_factor = 6;
constexpr double affordable_nodes = 4e6;

/// Replaces the eigenvalues by their roots, with 0 for the negative ones, and returns the error.
double take_roots(const Problem& problem, const Slabs& torus, const Sizes& periods,
                  const Spectrum& spectrum, double frobenius_norm) {
  // The spectrum is divided by the nodes, so it sums to the variance. Long doubles hold the
  // squares.
  long double variance = 0;
  long double lost = 0;
  long double lost_squares = 0;
  const double nodes = product_of(periods);
  for (int line = 0; line < torus.line_count(); ++line) {
    const int multiplicity = torus.multiplicity_of(line);
    for (int i = 0; i < periods[0]; ++i) {
      const double value = spectrum(line, i).real();
      variance += multiplicity * value;
      spectrum(line, i) = std::sqrt(std::max(value, 0.0) / nodes);
      if (value >= 0) continue;
      lost -= multiplicity * value;
      lost_squares += static_cast<long double>(multiplicity * value) * value;
    }
  }
  const auto total = [&](long double own) {
    return problem.comm.reduced(static_cast<double>(own), MPI_SUM);
  };
  const double whole = total(variance);
  if (!(whole > 0)) return HUGE_VAL;
  // By Parseval's identity, no row of the error has more than these squares, in variances.
  const double row_squares = nodes * total(lost_squares / whole / whole);
  const double rows = std::max(
      1.0, std::pow(frobenius_norm / whole, 2) / static_cast<double>(problem.sources.total()));
  return problem.comm.reduced(std::max(total(lost) / whole, std::sqrt(row_squares / rows)),
                              MPI_MAX);
}

class TorusSampler {
 public:
  TorusSampler(const Problem& problem, const Lattice& lattice, Slabs torus, Spectrum roots)
      : comm_(problem.comm),
        torus_(std::move(torus)),
        roots_(std::move(roots)),
        points_(side_on(problem, target, lattice, torus_)),
        values_("farfield::lattice::field", 1, points_.slots.extent(1)),
        on_host_(Kokkos::create_mirror_view(values_)) {}

  void draw(std::uint64_t seed, std::uint64_t stream, const detail::Output& field) {
    comm_.collectively([&] { draw_here(seed, stream, field); });
  }

 private:
  void draw_here(std::uint64_t seed, std::uint64_t stream, const detail::Output& field) {
    fill_normal(seed, stream, torus_.first_slot(), on_host_.data(), torus_.slot_count());
    const detail::Output staged = stage_.output(field);
    comm_.checkpoint();
    torus_.convolve(on_host_.data(), on_host_.data(), roots_);
    Kokkos::deep_copy(values_, on_host_);
    points_.map->from_slots(Space(), columns_of(values_), staged, {});
    Space().fence();
    stage_.flush(field);
  }

  Communicator comm_;
  Slabs torus_;
  Spectrum roots_;
  Side points_;
  Coordinates values_;
  HostCoordinates on_host_;
  Stage stage_;
};

}  // namespace

std::optional<Embedding> embed(const Problem& problem, double accuracy, double frobenius_norm,
                               bool may_be_sparse) {
  if (problem.mirror() != 1 || unsuitable(problem)) return std::nullopt;
  // A point's distance from its node changes its covariances by about as much.
  const std::optional<Lattice> lattice = find_lattice(
      problem, accuracy / 100,
      problem.mean_point_count() * (may_be_sparse ? most_nodes_a_point : usual_nodes_a_point));
  if (!lattice) return std::nullopt;
  const double most_nodes =
      std::max(affordable_nodes, most_torus_factor * product_of(periods_for(lattice->counts)));
  for (double factor = 1;; factor *= torus_growth) {
    const Sizes periods = periods_for(lattice->counts, factor);
    const std::optional<Spectrum> spectrum = kernel_spectrum(problem, *lattice, periods);
    if (!spectrum) return std::nullopt;
    Slabs torus(problem.comm, periods, periods);
    const double error = take_roots(problem, torus, periods, *spectrum, frobenius_norm);
    const Sizes next = periods_for(lattice->counts, factor * torus_growth);
    if (error > accuracy / 2 && product_of(next) <= most_nodes && product_of(next) > 1) continue;
    const auto sampler =
        std::make_shared<TorusSampler>(problem, *lattice, std::move(torus), *spectrum);
    return Embedding{[sampler](auto... arguments) { sampler->draw(arguments...); }, error};
  }
}

}  // namespace farfield::lattice
