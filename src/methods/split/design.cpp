#include "methods/split/design.hpp"

#include <numeric>

#include "methods/split/pillars.hpp"
#include "methods/split/short_sums.hpp"

namespace farfield::split {
namespace {

/// The cells along the longest side of a grid. With fewer, the threads have too few tiles.
constexpr int least_cells = 16;
constexpr Range coarse_cells{2, 20};
/// The doubles that a patch's transforms may hold for each point, and in any case. A rank's torus
/// has a limit too.
constexpr double doubles_a_point = 56;
constexpr double few_doubles = 1e6;
constexpr double largest_torus = 5e8;
/// Spacings are at least this share of the coordinates, so that places keep their digits.
constexpr double finest_spacing = 1e-11;
/// A cube with the volume of a ball has a side of about this many radii.
constexpr double side_of_ball = 1.7;
/// A row keeps the packs that come within the radius, which adds this share of a pillar's width.
constexpr double pack_reach = 0.45;
/// For each dimension that the points do not fill, a cube holds fewer of a ball's pairs and the
/// clusters are emptier. Together they cost this factor, and values in doubles that one.
constexpr double flatness_factor = 2.8;
constexpr double double_factor = 2.5;
/// The points around a child are sparse, and so their clusters are long and nearly empty.
constexpr double across_factor = 3;
/// A radius spans at most this many pillars, and a pillar at most this many radii.
constexpr double most_pillars = 6;
constexpr double widest_pillar = 2;
/// The levels of the survey on which crowds are looked for.
constexpr int crowd_levels[] = {2, 3, 4, 5, 6};
/// A point with more partners than this is better off in a child.
constexpr double crowded_partners = 1000;
/// A child has at most this share of its parent's volume, and this many patches lie above it.
constexpr double largest_child = 0.3;
constexpr int most_depth = 8;
/// Before a child is designed, it is priced as some spreadings of this order. One more level of
/// patches usually refines the grid by this factor.
constexpr int typical_order = 8;
constexpr double child_spreadings = 2.5;
constexpr double usual_refinement = 3;
/// Where there are children, a patch keeps this share of the error that its points may have.
constexpr double nested_error_share = 0.6;
/// A choice whose price is likely to be this far above the best is not fitted.
constexpr double hopeless_factor = 1.4;

/// The ranks divide the first axis, so it is the longest. The clusters follow the next longest.
std::array<int, 3> axes_for(const Bounds& box, const std::vector<double>& scales) {
  std::vector<int> order(scales.size());
  std::iota(order.begin(), order.end(), 0);
  const auto extent = [&](int d) { return (box.high[d] - box.low[d]) / scales[d]; };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return extent(a) > extent(b); });
  order.resize(3, -1);
  return {order[0], order[2], order[1]};
}

/// A child's kernel ends at its parent's radius, so its torus need not be twice its grid.
void set_sizes(Patch& patch, const Patch* parent, const std::vector<double>& scales) {
  const Frame frame(patch, scales);
  const double reach =
      parent == nullptr ? HUGE_VAL : parent->radius * parent->spacing / patch.spacing + patch.order;
  for (int axis = 0; axis < 3; ++axis) {
    const int d = patch.dimensions[axis];
    if (d < 0) continue;
    const int count = static_cast<int>(frame.place(axis, patch.box.high[d])) + patch.order;
    patch.counts[axis] = count;
    patch.periods[axis] =
        lattice::quick_period(count + static_cast<int>(std::min(1.0 * count, reach)));
  }
}

/// The grid, its planes' spectra, and the kernel's.
double doubles_held(const Patch& patch) {
  const double torus = lattice::product_of(patch.periods);
  return lattice::product_of(patch.counts) + torus * patch.counts[0] / patch.periods[0] + torus / 8;
}

bool keeps_digits(const Patch& patch, const std::vector<double>& scales) {
  for (std::size_t d = 0; d < scales.size(); ++d) {
    if (patch.spacing * scales[d] < finest_spacing * std::max(-patch.box.low[d], patch.box.high[d]))
      return false;
  }
  return true;
}

/// In length scales. A flat box counts as a thin one.
double volume_of(const Bounds& box, const std::vector<double>& scales) {
  std::vector<double> sides;
  for (std::size_t d = 0; d < scales.size(); ++d)
    sides.push_back((box.high[d] - box.low[d]) / scales[d]);
  const double least = *std::max_element(sides.begin(), sides.end()) / least_cells;
  return std::accumulate(sides.begin(), sides.end(), 1.0, [&](double volume, double side) {
    return volume * std::max(side, least);
  });
}

std::vector<Bounds> boxes_of(const std::vector<Patch>& patches) {
  std::vector<Bounds> boxes;
  boxes.reserve(patches.size());
  for (const Patch& patch : patches) boxes.push_back(patch.box);
  return boxes;
}

/// Of spreading a source and interpolating at a target.
double point_price(const Request& request, int order) {
  constexpr int usual_pack = 4;
  const int row_length = (order + usual_pack - 1) / usual_pack * usual_pack;
  const double nodes = row_length * std::pow(order, request.problem.dimension() - 1);
  return request.prices.split_point + request.prices.spline_node * nodes;
}

Survey survey_of_child(const Survey& survey, const Patch& patch, int child) {
  return survey.part(patch.children[child].box,
                     [&](const Position& point) { return patch.child_at(point) == child; });
}

}  // namespace

Designer::Designer(const Request& request)
    : request_(request),
      problem_(request.problem),
      survey_(problem_, request.settings.seed),
      fitter_(problem_) {}

Design Designer::design(double error, Caution caution) {
  const Step step("farfield::split::design");
  error_ = error;
  const bool has_floats = problem_.kernel.profile && problem_.kernel.profile->apply_in_floats;
  caution_ = has_floats ? caution : std::max(caution, Caution::double_values);
  return design_patch(survey_, problem_.bounds(), nullptr, 0);
}

Designer::Load Designer::load_of(const Survey& survey, const std::vector<Bounds>& children) const {
  const PairCounts all = survey.pairs_outside({});
  return {survey.points(), survey.points() - survey.points_in(children),
          children.empty() ? all : survey.pairs_outside(children), all,
          survey.pairs_across(children)};
}

// The crowds of each level are tried at a rough price, and only the best are designed in turn.
Design Designer::design_patch(const Survey& survey, const Bounds& box, const Patch* parent,
                              int depth) {
  Patch patch;
  patch.box = box;
  patch.dimensions = axes_for(box, problem_.aspect);
  const double error = error_ * std::sqrt(std::max(survey.points(), 1.0) / survey_.points());
  const Design alone = choose_grid(patch, load_of(survey, {}), parent, survey.side(),
                                   parent == nullptr ? error : nested_error_share * error);
  Design best;
  double least = HUGE_VAL;
  for (const int level : crowd_levels) {
    const std::vector<Bounds> crowds = depth < most_depth && caution_ != Caution::coarse_grid
                                           ? survey.crowds(level, crowded_partners)
                                           : std::vector<Bounds>();
    const double per_point = (problem_.one_set ? 1 : 0.5) * point_price(request_, typical_order);
    // A smaller child is likely to need fewer children of its own.
    double rough = 0;
    double gain = 0;
    for (const Bounds& crowd : crowds) {
      const double spreading = per_point * survey.points_in({crowd});
      const double share = volume_of(crowd, problem_.aspect) / volume_of(box, problem_.aspect);
      rough += share <= largest_child ? request_.prices.split_patch + child_spreadings * spreading
                                      : HUGE_VAL;
      gain -= spreading * std::log(share) / problem_.dimension() / std::log(usual_refinement);
    }
    if (crowds.empty() || rough >= price_of(alone)) continue;
    patch.children.assign(crowds.size(), {});
    for (std::size_t k = 0; k < crowds.size(); ++k) patch.children[k].box = crowds[k];
    Design next = choose_grid(patch, load_of(survey, crowds), parent, survey.side(),
                              nested_error_share * error);
    const double price = price_of(next) + rough;
    if (price >= price_of(alone) || price - gain >= least) continue;
    least = price - gain;
    best = std::move(next);
  }
  for (int k = 0; k < count_of(best.patch.children); ++k) {
    Design child = design_patch(survey_of_child(survey, best.patch, k), best.patch.children[k].box,
                                &best.patch, depth + 1);
    best.cost += child.cost;
    best.setup_cost += child.setup_cost;
    if (best.cost == HUGE_VAL) break;
    best.patch.children[k] = std::move(child.patch);
  }
  return price_of(best) < price_of(alone) ? best : alone;
}

Design Designer::choose_grid(Patch patch, const Load& load, const Patch* parent, double side,
                             double error) {
  const double most_doubles = std::max(few_doubles, doubles_a_point * load.points);
  const Range cells =
      caution_ == Caution::coarse_grid
          ? coarse_cells
          : Range{least_cells, static_cast<int>(std::min(most_doubles, largest_torus) / 2)};
  const std::optional<int> given = request_.settings.order;
  Design best;
  Design next{std::move(patch)};
  Patch& own = next.patch;
  own.has_float_values = caution_ == Caution::float_values;
  for (own.order = given.value_or(least_order); own.order <= given.value_or(most_order);
       own.order += 2) {
    own.radius = 0;
    // Half a cell is left over, for points that move.
    for (int period = lattice::quick_period(2 * (cells.begin + own.order));
         period < 2 * (cells.end + own.order); period = lattice::quick_period(period + 1)) {
      own.spacing = side / (period / 2.0 - own.order + 0.5);
      if (!keeps_digits(own, problem_.aspect)) break;
      set_sizes(own, parent, problem_.aspect);
      if (doubles_held(own) > most_doubles ||
          lattice::product_of(own.periods) > largest_torus * problem_.comm.size())
        break;
      const double radius = std::exchange(own.radius, 0);
      price(next, load);
      if (price_of(next) >= price_of(best)) break;  // the grid alone costs more
      own.radius = radius;
      price(next, load);
      if (price_of(next) >= hopeless_factor * price_of(best) || !choose_radius(own, load, error))
        continue;
      // A child's radius lies within its parent's.
      if (parent != nullptr && own.inner.squared_radius >= parent->inner.squared_radius) continue;
      price(next, load);
      if (price_of(next) < price_of(best)) best = next;
    }
  }
  if (best.cost < HUGE_VAL)
    best.patch.has_float_values = own.has_float_values && floats_serve(best.patch);
  return best;
}

// The error of a pair is all within about the radius. So it counts by the points' density there.
bool Designer::choose_radius(Patch& patch, const Load& load, double error) {
  const auto serves = [&](double radius) {
    const double cells = side_of_ball * std::max(radius, patch.order / 2.0);
    const double pairs =
        load.all_pairs.in_cubes(cells * patch.spacing) / std::pow(cells, problem_.dimension());
    const Fit fit = fitter_.fit(patch.spacing, patch.order, radius);
    if (!(fit.error * std::sqrt(problem_.one_set ? 2 * pairs + load.points : pairs) <= error))
      return false;
    patch.radius = radius;
    patch.inner = fit.inner;
    return true;
  };
  double fails = least_radius - radius_step;
  if (patch.radius > 0 && serves(patch.radius)) {
    if (patch.radius == least_radius || !serves(patch.radius - radius_step)) return true;
  } else {
    fails = std::max(fails, patch.radius);
    if (patch.radius > 0 && patch.radius < most_radius && serves(patch.radius + radius_step))
      return true;
    if (!serves(most_radius)) return false;
  }
  while (patch.radius - fails > radius_step) {
    const double middle = radius_step * std::floor((fails + patch.radius) / 2 / radius_step);
    if (!serves(middle)) fails = middle;
  }
  return true;
}

void Designer::price(Design& design, const Load& load) const {
  const Prices& prices = request_.prices;
  Patch& patch = design.patch;
  const double nodes = lattice::product_of(patch.periods);
  const double transforms =
      prices.even_node * (nodes / 4 + doubles_held(patch)) * std::log2(2 * nodes);
  const double sides = problem_.one_set ? 1 : 0.5;
  design.cost =
      transforms + prices.split_patch + sides * load.points * point_price(request_, patch.order);
  design.setup_cost = setup_price::split_transforms * (transforms + prices.split_patch) +
                      setup_price::split_point * load.points;
  if (patch.radius == 0) return;

  // A cube as wide as a pillar holds about one cluster.
  const double compact =
      load.outer_pairs.side_for(cluster_size / 2.0 * std::max(load.outer_points, 1.0)) /
      patch.spacing;
  const double pillars = std::clamp(patch.radius / compact, 1 / widest_pillar, most_pillars);
  patch.pillar_width = patch.radius / (pillars < 1 ? pillars : std::round(pillars));
  const double side =
      side_of_ball * (patch.radius + pack_reach * patch.pillar_width) * patch.spacing;
  const double pairs =
      load.outer_pairs.in_cubes(side) *
          std::pow(flatness_factor, problem_.dimension() - load.outer_pairs.dimension_at(side)) +
      across_factor * load.pairs_across.within(side / side_of_ball);
  const double value =
      operations_of(problem_.kernel,
                    patch.has_float_values ? detail::Accuracy::mixed : detail::Accuracy::full) /
          2 +
      prices.short_term * patch.inner.terms + prices.short_value;
  const int width = std::min(request_.usage.block_width, max_block_width);
  design.cost +=
      pairs * (value * (patch.has_float_values ? 1 : double_factor) / width + prices.short_use) +
      prices.short_point * load.outer_points * (1.0 + width) / (2 * width);
  design.setup_cost += pairs * setup_price::short_pair;
}

// The squared distances and the values must stay well within the range of floats.
bool Designer::floats_serve(const Patch& patch) const {
  constexpr double range = 1e24;
  const double radius = patch.radius * patch.spacing;
  const std::vector<double> values =
      values_at(problem_, {least_resolved_distance * radius, radius / 8, radius});
  const double largest = std::max({std::abs(values[0]), std::abs(values[1]), std::abs(values[2])});
  return radius * radius < range && radius * radius > 1 / range && largest < range &&
         largest > 1 / range;
}

Design Designer::adapt(const Patch& earlier, double stretch) {
  Patch patch = earlier;
  patch.box = problem_.bounds();
  const double cells = survey_.side() * stretch / patch.spacing + patch.order;
  if (cells > tolerated_change * patch.counts[0]) return {};
  return adapt_patch(std::move(patch), survey_, nullptr, stretch);
}

Design Designer::adapt_patch(Patch patch, const Survey& survey, const Patch* parent,
                             double stretch) {
  const Sizes periods = patch.periods;
  const Sizes counts = patch.counts;
  patch.spacing /= stretch;
  if (!keeps_digits(patch, problem_.aspect)) return {};
  set_sizes(patch, parent, problem_.aspect);
  if (patch.counts != counts || patch.periods != periods) patch.slabs.reset();
  if (stretch != 1 || patch.periods != periods) patch.spectrum.reset();
  if (stretch != 1) {
    patch.inner = fitter_.fit(patch.spacing, patch.order, patch.radius).inner;
    patch.has_float_values = patch.has_float_values && floats_serve(patch);
  }
  Design design{std::move(patch)};
  price(design, load_of(survey, boxes_of(design.patch.children)));
  for (int k = 0; k < count_of(design.patch.children); ++k) {
    Design child = adapt_patch(design.patch.children[k], survey_of_child(survey, design.patch, k),
                               &design.patch, stretch);
    if (child.cost == HUGE_VAL) return {};
    design.cost += child.cost;
    design.setup_cost += child.setup_cost;
    design.patch.children[k] = std::move(child.patch);
  }
  return design;
}

}  // namespace farfield::split
