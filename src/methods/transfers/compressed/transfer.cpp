// The transfers of the method chebyshev: one low-rank operator for each canonical offset, applied
// to many pairs of boxes at once as two matrix products.
//
// With the source's nodes in reverse order an operator is k(offset - x_i - x_j), which is symmetric
// for any translation-invariant kernel. So its SVD has one set of vectors.
#include "methods/transfers/schemes.hpp"

#include <map>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "methods/transfers/compressed/low_rank.hpp"
#include "methods/transfers/compressed/symmetry.hpp"
#include "methods/transfers/samples.hpp"

namespace farfield {
namespace compressed {
namespace {

constexpr int pairs_per_batch = 32;
/// A team has these targets to itself, and streams all operators once for them.
constexpr int targets_per_team = 16;

struct Factors {
  int rank = 0;
  /// [node][rank] with the singular values in it, and [rank][node]. Rows are padded.
  Vector<double> first;
  Vector<double> second;
};

/// Pairs with one operator.
struct Batch {
  const double* first;
  const double* second;
  int rank;
  Range pairs;
};

struct BoxPair {
  std::int64_t multipole;
  std::int64_t local;
  double factor;
  /// Where the places of the canonical nodes start.
  int places;
};

Factors factors_of(const Spectral& spectral, int size) {
  const int rank = count_of(spectral.values);
  std::vector<double> first(static_cast<std::size_t>(size) * padded(rank));
  std::vector<double> second(static_cast<std::size_t>(rank) * padded(size));
  for (std::size_t k = 0; k < spectral.values.size(); ++k) {
    for (std::size_t i = 0; i < static_cast<std::size_t>(size); ++i) {
      second[k * padded(size) + i] = spectral.vectors[k * size + i];
      first[i * padded(rank) + k] = spectral.vectors[k * size + i] * spectral.values[k];
    }
  }
  return {rank, to_device("farfield::transfer::first_factor", first),
          to_device("farfield::transfer::second_factor", second)};
}

void add_batches(const Space& space, int size, int most_rank, const Vector<Range>& teams,
                 const Batch* batches, const BoxPair* pairs, const int* places,
                 const double* multipoles, double* locals) {
  const int row = padded(size);
  for_each_team(
      "farfield::transfer::compressed", space, count_of(teams),
      pairs_per_batch * (row + padded(most_rank)),
      KOKKOS_LAMBDA(const Team& team, int item, double* wide) {
        double* narrow = wide + pairs_per_batch * row;
        for (int b = teams(item).begin; b < teams(item).end; ++b) {
          const Batch batch = batches[b];
          const int count = batch.pairs.size();
          const int rank_row = padded(batch.rank);
          for (int k = 0; k < count; ++k) {
            const BoxPair pair = pairs[batch.pairs.begin + k];
            team_for(team, size, [&](int i) {
              wide[k * row + i] = multipoles[pair.multipole + places[pair.places + size - 1 - i]];
            });
          }
          multiply(team, count, rank_row, size, {wide, row, 1}, {batch.first, rank_row},
                   {narrow, rank_row}, Store::set);
          multiply(team, count, row, batch.rank, {narrow, rank_row, 1}, {batch.second, row},
                   {wide, row}, Store::set);
          for (int k = 0; k < count; ++k) {
            const BoxPair pair = pairs[batch.pairs.begin + k];
            team_for(team, size, [&](int i) {
              locals[pair.local + places[pair.places + i]] += pair.factor * wide[k * row + i];
            });
          }
        }
      });
}

/// A level and a canonical offset.
using Key = std::pair<int, Offset>;
using Operators = std::map<Key, Factors>;

struct CompressedTransfer : Transfer {
  std::shared_ptr<const Operators> operators;
  int size = 0;
  int most_rank = 0;
  Vector<Range> teams;
  Vector<Batch> batches;
  Vector<BoxPair> pairs;
  Vector<int> places;
  double flops_per_column = 0;

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    for (int c = 0; c < run.columns; ++c) {
      add_batches(run.space, size, most_rank, teams, batches.data(), pairs.data(), places.data(),
                  multipoles.values.data(c), locals.values.data(c));
    }
  }

  double flops(int columns) const override { return flops_per_column * columns; }
};

class CompressedScheme : public TransferScheme {
 public:
  CompressedScheme(double accuracy, std::vector<double> aspect)
      : accuracy_(accuracy), aspect_(std::move(aspect)) {}

  std::unique_ptr<Transfer> bind(const TransferInput& input) override;

 private:
  /// A transfer, before it is put in a batch.
  struct Entry {
    int team;
    Key key;
    BoxPair pair;
  };

  std::vector<Entry> list_entries(const TransferInput& input, std::vector<int>& places) const;
  void compress(const TransferInput& input, const std::vector<Entry>& entries);

  double accuracy_;
  std::vector<double> aspect_;
  std::shared_ptr<Operators> operators_ = std::make_shared<Operators>();
};

std::vector<CompressedScheme::Entry> CompressedScheme::list_entries(
    const TransferInput& input, std::vector<int>& places) const {
  const Tree& tree = input.layout.tree;
  const Grid& grid = input.grids.at(0);
  const std::optional<double> degree = input.layout.kernel.traits.homogeneity;
  bool cubic = true;
  for (int d = 1; d < tree.dimension; ++d)
    cubic = cubic && tree.half_width(0, d) / aspect_[d] == tree.half_width(0, 0) / aspect_[0];
  std::map<Offset, std::pair<Image, int>> images;
  std::vector<Entry> entries;
  int targets = 0;
  int last_target = -1;
  input.list.for_each(tree, [&](int target, int source, const Offset& offset) {
    const auto [found, is_new] = images.try_emplace(offset);
    auto& [image, first_place] = found->second;
    if (is_new) {
      image = image_of(offset, tree.dimension, input.layout.kernel, cubic);
      first_place = count_of(places);
      for (int k = 0; k < grid.node_count(); ++k)
        places.push_back(grid.place_of(image.node_of(grid, k)));
    }
    targets += int{std::exchange(last_target, target) != target};
    // A homogeneous kernel has the operators of the root's level for all.
    const int level = tree.boxes[target].level;
    const double factor = image.sign * (degree ? std::exp2(-*degree * level) : 1);
    entries.push_back({(targets - 1) / targets_per_team,
                       {degree ? 0 : level, image.canonical},
                       {input.multipoles.start_of_box[source], input.locals.start_of_box[target],
                        factor, first_place}});
  });
  std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return std::tie(a.team, a.key) < std::tie(b.team, b.key);
  });
  return entries;
}

void CompressedScheme::compress(const TransferInput& input, const std::vector<Entry>& entries) {
  const Tree& tree = input.layout.tree;
  const Grid& grid = input.grids.at(0);
  const int size = grid.node_count();
  const PointSet nodes =
      make_point_set(grid.dimension, size, [&](int d, int k) { return grid.coordinate(k, d); });
  std::vector<Key> keys;
  for (const Entry& entry : entries) {
    if (operators_->try_emplace(entry.key).second) keys.push_back(entry.key);
  }
  // Some at a time: sampling is parallel within an operator, and recompression across them.
  constexpr std::size_t at_once = 16;
  // Twice what the nearest boxes need for 1/r. A block with a kink does not compress at all, and
  // the error check tells of that.
  const int highest_rank = 4 * grid.order * grid.order;
  require_memory_on_each_rank(
      8.0 * size * highest_rank * (static_cast<double>(operators_->size()) / 4 + 3 * at_once),
      text("the transfer operators of order ", grid.order));
  for (std::size_t first = 0; first < keys.size(); first += at_once) {
    std::vector<Cross> crosses;
    for (std::size_t k = first; k < std::min(keys.size(), first + at_once); ++k) {
      const Key& key = keys[k];
      Position half_width{};
      for (int d = 0; d < grid.dimension; ++d) half_width[d] = tree.half_width(key.first, d);
      const auto row_of = [&](int i) {
        const auto difference = [&](int d, int j) {
          return (2 * key.second[d] - nodes.host(d, i) - nodes.host(d, j)) * half_width[d];
        };
        return sample_kernel(*input.layout.kernel.evaluator,
                             make_point_set(grid.dimension, size, difference));
      };
      crosses.push_back(
          cross_approximation(size, row_of, std::max(accuracy_ / 4, 1e-14), highest_rank));
    }
    std::vector<Spectral> spectra(crosses.size());
    guarded_for("farfield::transfer::recompress", count_of(crosses),
                [&](int k) { spectra[k] = recompress(crosses[k], accuracy_); });
    for (std::size_t k = 0; k < spectra.size(); ++k)
      (*operators_)[keys[first + k]] = factors_of(spectra[k], size);
  }
}

std::unique_ptr<Transfer> CompressedScheme::bind(const TransferInput& input) {
  std::vector<int> places;
  const std::vector<Entry> entries = list_entries(input, places);
  compress(input, entries);

  auto transfer = std::make_unique<CompressedTransfer>();
  transfer->operators = operators_;
  transfer->size = input.grids.at(0).node_count();
  std::vector<Range> teams;
  std::vector<Batch> batches;
  std::vector<BoxPair> pairs;
  const Entry* previous = nullptr;
  for (const Entry& entry : entries) {
    const Factors& factors = operators_->at(entry.key);
    if (factors.rank == 0) continue;
    const bool new_team = previous == nullptr || previous->team != entry.team;
    if (new_team) teams.push_back({count_of(batches), 0});
    if (new_team || previous->key != entry.key || batches.back().pairs.size() == pairs_per_batch) {
      batches.push_back(
          {factors.first.data(), factors.second.data(), factors.rank, {count_of(pairs), 0}});
    }
    pairs.push_back(entry.pair);
    batches.back().pairs.end = count_of(pairs);
    teams.back().end = count_of(batches);
    transfer->most_rank = std::max(transfer->most_rank, factors.rank);
    transfer->flops_per_column += 4.0 * transfer->size * factors.rank;
    previous = &entry;
  }
  transfer->teams = to_device("farfield::transfer::teams", teams);
  transfer->batches = to_device("farfield::transfer::batches", batches);
  transfer->pairs = to_device("farfield::transfer::pairs", pairs);
  transfer->places = to_device("farfield::transfer::places", places);
  return transfer;
}

}  // namespace
}  // namespace compressed

std::shared_ptr<TransferScheme> compressed_scheme(double accuracy, std::vector<double> aspect) {
  return std::make_shared<compressed::CompressedScheme>(accuracy, std::move(aspect));
}

}  // namespace farfield
