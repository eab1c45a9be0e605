// Square roots of a covariance, which turn white noise into fields. All of it is collective.
#pragma once

#include "lowrank/factors.hpp"

namespace farfield::fields {

using lowrank::Operand;
using petsc::Dense;
using petsc::DenseView;

enum class RootKind { automatic, low_rank, krylov, circulant };

const std::string& name_of(RootKind kind);
const std::vector<std::string>& root_names();

struct Wanted {
  double accuracy = 1e-2;
  RootKind kind = RootKind::automatic;
  /// Of all the fields that will be drawn.
  double count = 1;
  std::uint64_t seed = 0;
  bool reads_options = false;
  /// Of the options of the MFN, the PC and the KSP.
  std::string prefix;
};

/// What a sampler has chosen and measured.
struct Summary {
  RootKind kind = RootKind::low_rank;
  int rank = 0;
  int iterations = 0;
  double error = 0;
  /// Why the accuracy is missed, if it is.
  std::string failure = {};
  /// The matrix of the products.
  std::optional<Operand> operand = std::nullopt;
};

class Sampler {
 public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  virtual ~Sampler() = default;

  /// Overwrites this rank's rows of the fields from number `first` on.
  virtual void draw(std::int64_t first, DenseView fields) = 0;

  Summary summary;
};

/// A covariance, and its variances at this rank's points.
struct Covariance {
  /// Throws unless it is symmetric, with variances that a covariance can have.
  Covariance(const Communicator& comm, Mat given, double accuracy);

  /// What an error of a variance is relative to.
  double scale_at(int row) const {
    return std::max(variances[row], lowrank::rounding_share * largest);
  }

  Operand matrix;
  std::vector<double> variances;
  double largest = 0;
};

[[noreturn]] void reject_indefinite();

/// A factor F with F Fᵀ near the covariance. With RootKind::automatic it is null where the spectrum
/// decays so slowly that a Krylov root is cheaper.
std::unique_ptr<Sampler> low_rank_root(const Covariance& covariance, const Wanted& wanted);
/// `given` is the caller's matrix, from which it takes products of its own tolerance.
std::unique_ptr<Sampler> krylov_root(Mat given, const Covariance& covariance, const Wanted& wanted);
/// For points on a regular grid. With RootKind::automatic it is null unless it keeps the accuracy.
std::unique_ptr<Sampler> circulant_root(const Covariance& covariance, const Wanted& wanted);
/// The one of those that is wanted, or that suits.
std::unique_ptr<Sampler> choose_root(const Communicator& comm, Mat given, const Wanted& wanted);

}  // namespace farfield::fields
