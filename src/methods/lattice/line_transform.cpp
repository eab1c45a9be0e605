#include "methods/lattice/line_transform.hpp"

namespace farfield::lattice {
namespace {

struct Number {
  double real;
  double imaginary;
};

KOKKOS_INLINE_FUNCTION Number* start_of(const LineSet& lines, int line) {
  return reinterpret_cast<Number*>(lines.data) + line / lines.in_group * lines.group_step +
         line % lines.in_group * lines.line_step;
}

/// One team's line, which goes back and forth between the two halves of its scratch memory.
class TeamLine {
 public:
  /// The line's entries are `entry(i)`.
  template <class Entry>
  KOKKOS_FUNCTION TeamLine(const Team& team, int period, const double* roots, double* scratch,
                           const Entry& entry)
      : values(reinterpret_cast<Number*>(scratch)),
        team_(team),
        period_(period),
        roots_(reinterpret_cast<const Number*>(roots)),
        spare_(values + period) {
    team_for(team, period, [&](int i) { values[i] = entry(i); });
  }

  /// `sign` is that of the exponent. Each step joins `radix` transforms of the length `done`.
  KOKKOS_FUNCTION void transform(int sign) {
    for (int done = 1, radix = 2; done < period_; done *= radix) {
      while (period_ / done % radix != 0) ++radix;
      const int length = done * radix;
      team_for(team_, period_, [&](int i) {
        const Number* from = values + i / length * done + i % done;
        const int turn = i % length * (period_ / length);
        Number sum{0, 0};
        for (int k = 0, angle = 0; k < radix; ++k, angle = (angle + turn) % period_) {
          const Number value = from[k * (period_ / radix)];
          const Number root = roots_[angle];
          sum.real += value.real * root.real - sign * value.imaginary * root.imaginary;
          sum.imaginary += value.imaginary * root.real + sign * value.real * root.imaginary;
        }
        spare_[i] = sum;
      });
      Number* const result = spare_;
      spare_ = values;
      values = result;
    }
  }

  KOKKOS_FUNCTION void store(Number* to, std::ptrdiff_t step, int count) const {
    team_for(team_, count, [&](int i) { to[i * step] = values[i]; });
  }

  Number* values;

 private:
  const Team& team_;
  int period_;
  const Number* roots_;
  Number* spare_;
};

/// The first `count` entries of a line, and then zeros.
struct Padded {
  const Number* line;
  std::ptrdiff_t step;
  int count;

  KOKKOS_FUNCTION Number operator()(int i) const {
    return i < count ? line[i * step] : Number{0, 0};
  }
};

/// In doubles.
int scratch_for(int period) { return 4 * period; }

void transform_in_place(const Space& space, int groups, const LineSet& lines, int period,
                        const double* roots, int sign, int read, int written) {
  for_each_team(
      "farfield::lattice::transform", space, groups * lines.in_group, scratch_for(period),
      KOKKOS_LAMBDA(const Team& team, int index, double* scratch) {
        TeamLine line(team, period, roots, scratch,
                      Padded{start_of(lines, index), lines.step, read});
        line.transform(sign);
        line.store(start_of(lines, index), lines.step, written);
      });
}

}  // namespace

LineTransform::LineTransform(int period) : period_(period) {
  std::vector<double> roots;
  for (int k = 0; k < period; ++k)
    roots.insert(roots.end(), {std::cos(2 * M_PI * k / period), std::sin(2 * M_PI * k / period)});
  roots_ = to_device("farfield::lattice::roots", roots);
}

void LineTransform::forward(const Space& space, int groups, const LineSet& lines, int count) const {
  transform_in_place(space, groups, lines, period_, roots_.data(), -1, count, period_);
}

void LineTransform::backward(const Space& space, int groups, const LineSet& lines,
                             int count) const {
  transform_in_place(space, groups, lines, period_, roots_.data(), 1, period_, count);
}

void LineTransform::from_real(const Space& space, int groups, const double* real, int count,
                              const LineSet& spectra) const {
  const int period = period_;
  const double* roots = roots_.data();
  for_each_team(
      "farfield::lattice::from_real", space, groups * spectra.in_group, scratch_for(period),
      KOKKOS_LAMBDA(const Team& team, int index, double* scratch) {
        const double* from = real + std::ptrdiff_t{index} * count;
        TeamLine line(team, period, roots, scratch, [&](int i) {
          return Number{i < count ? from[i] : 0, 0};
        });
        line.transform(-1);
        line.store(start_of(spectra, index), spectra.step, period / 2 + 1);
      });
}

void LineTransform::to_real(const Space& space, int groups, const LineSet& spectra, double* real,
                            int count) const {
  const int period = period_;
  const double* roots = roots_.data();
  for_each_team(
      "farfield::lattice::to_real", space, groups * spectra.in_group, scratch_for(period),
      KOKKOS_LAMBDA(const Team& team, int index, double* scratch) {
        const Number* from = start_of(spectra, index);
        TeamLine line(team, period, roots, scratch, [&](int i) {
          if (2 * i <= period) return from[i * spectra.step];
          const Number mirrored = from[(period - i) * spectra.step];
          return Number{mirrored.real, -mirrored.imaginary};
        });
        line.transform(1);
        team_for(team, count,
                 [&](int i) { real[std::ptrdiff_t{index} * count + i] = line.values[i].real; });
      });
}

void LineTransform::convolve(const Space& space, const LineSet& lines, int count,
                             const int* row_of_line, const double* rows) const {
  const int period = period_;
  const double* roots = roots_.data();
  for_each_team(
      "farfield::lattice::convolve", space, lines.in_group, scratch_for(period),
      KOKKOS_LAMBDA(const Team& team, int index, double* scratch) {
        const double* factors = rows + std::ptrdiff_t{row_of_line[index]} * (period / 2 + 1);
        TeamLine line(team, period, roots, scratch,
                      Padded{start_of(lines, index), lines.step, count});
        line.transform(-1);
        team_for(team, period, [&](int i) {
          const double factor = factors[2 * i <= period ? i : period - i];
          line.values[i] = {factor * line.values[i].real, factor * line.values[i].imaginary};
        });
        line.transform(1);
        line.store(start_of(lines, index), lines.step, count);
      });
}

}  // namespace farfield::lattice
