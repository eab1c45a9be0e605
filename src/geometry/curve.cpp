#include "geometry/curve.hpp"

#include <algorithm>

namespace farfield {
namespace {

using Entry = Curve::Entry;

constexpr int digit_bits = 10;
constexpr int digit_values = 1 << digit_bits;
/// Fewer entries are sorted by comparisons, and each thread takes at least so many.
constexpr int least_radix_count = 512;

/// Calls body(part, its range) for equal parts of `count` items.
template <class Body>
void for_parts(int count, int parts, const Body& body) {
  const auto start = [&](std::int64_t part) { return static_cast<int>(part * count / parts); };
  const auto run = [&](int part) { body(part, Range{start(part), start(part + 1)}); };
  parts > 1 ? host_for("farfield::curve::sort", parts, run) : run(0);
}

void sort_by_digit(const Entry* from, Entry* to, int count, int shift, int parts) {
  std::vector<std::array<int, digit_values>> next(parts);
  for_parts(count, parts, [&](int part, Range range) {
    for (int k = range.begin; k < range.end; ++k)
      ++next[part][from[k].key >> shift & (digit_values - 1)];
  });
  for (int digit = 0, total = 0; digit < digit_values; ++digit) {
    for (auto& places : next) total += std::exchange(places[digit], total);
  }
  for_parts(count, parts, [&](int part, Range range) {
    for (int k = range.begin; k < range.end; ++k)
      to[next[part][from[k].key >> shift & (digit_values - 1)]++] = from[k];
  });
}

/// For each dimension and digit, the digit's bits moved that many places apart.
constexpr auto spread_digits = [] {
  std::array<std::array<std::uint32_t, digit_values>, max_tree_dimension> table{};
  for (int d = 0; d < max_tree_dimension; ++d) {
    for (int digit = 1; digit < digit_values; ++digit)
      table[d][digit] = table[d][digit / 2] << (d + 1) | digit % 2;
  }
  return table;
}();

// The faces that a tree can have are exact, so a comparison with them corrects the quotient's
// rounding. The keys therefore agree with `octant_of` to the last bit.
template <int Dimension>
void write_keys(const PointSet& points, const Root& box, Entry* entries, Range range) {
  constexpr int levels = Curve::key_bits / Dimension;
  constexpr int middle = 1 << (levels - 1);
  for (int d = 0; d < Dimension; ++d) {
    const double* coordinates = &points.host(d, 0);
    const double centre = box.centre[d];
    const double step = box.half_width[d] / middle;
    const double inverse = 1 / step;
    for (int k = range.begin; k < range.end; ++k) {
      const double x = coordinates[entries[k].point];
      const double nearest = std::rint((x - centre) * inverse);
      const int cell = std::clamp(
          middle + static_cast<int>(nearest) - int{x < centre + nearest * step}, 0, 2 * middle - 1);
      std::uint32_t key = d == 0 ? 0 : entries[k].key;
      for (int bit = 0; bit < levels; bit += digit_bits)
        key |= spread_digits[Dimension - 1][cell >> bit & (digit_values - 1)]
               << (bit * Dimension + d);
      entries[k].key = key;
    }
  }
}

}  // namespace

void sort_by_key(Entry* entries, int count, int threads, int bits) {
  if (count < least_radix_count)
    return std::stable_sort(entries, entries + count,
                            [](Entry a, Entry b) { return a.key < b.key; });
  const std::unique_ptr<Entry[]> buffer(new Entry[count]);
  prefer_huge_pages(buffer.get(), count * sizeof(Entry));
  Entry* from = entries;
  Entry* to = buffer.get();
  for (int shift = 0; shift < bits; shift += digit_bits) {
    sort_by_digit(from, to, count, shift, std::min(threads, count / least_radix_count));
    std::swap(from, to);
  }
  if (from != entries) std::copy_n(from, count, entries);
}

Curve::Curve(const PointSet& set)
    : points(set), entries(allocate<Entries>("farfield::curve", set.count)) {
  for (int i = 0; i < set.count; ++i) entries(i) = {0, i};
}

Curve::Curve(const PointSet& set, const Root& root) : Curve(set) {
  const Step step("farfield::sort");
  sort_within(root, {0, set.count}, HostSpace().concurrency());
}

void Curve::include(Range places, Bounds& bounds) const {
  for (int place = places.begin; place < places.end; ++place) {
    const Position point = position(place);
    for (int d = 0; d < max_tree_dimension; ++d) bounds.include(d, point[d]);
  }
}

void Curve::sort_within(const Root& box, Range places, int threads) const {
  if (places.size() == 0) return;
  Entry* first = entries.data() + places.begin;
  const auto write =
      std::array{write_keys<1>, write_keys<2>, write_keys<3>}[points.dimension() - 1];
  for_parts(places.size(), threads,
            [&](int /*part*/, Range range) { write(points, box, first, range); });
  sort_by_key(first, places.size(), threads);
}

}  // namespace farfield
