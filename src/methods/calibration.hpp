// The numbers that steer the planner. Time is modelled from counts alone, so that the same input
// gives the same plan. Its unit is one arithmetic operation of 1/r in the near field.
#pragma once

namespace farfield {

/// Of the parts of a product. benchmarks/calibrate.cpp fits them to a machine.
struct Prices {
  /// Beside a kernel value's own operations: storing it, and using it in one direction.
  double value = 3;
  double value_use = 2;
  /// Reading a value from main memory.
  double memory_read = 50;
  /// Copying a column into a sweep costs as much as this many rows, and starting on a block as this
  /// many pairs.
  double sweep_rows = 5;
  double block_pairs = 40;
  /// Starting on a leaf's direct sums, on a point or an expansion in a pass, and on a far field.
  double leaf = 8000;
  double point = 200;
  double expansion = 6000;
  double launch = 3e6;
  /// A flop in the products by entry of Fourier transfers, and in small dense algebra.
  double hadamard_flop = 0.9;
  double dense_flop = 1.8;
  /// Permuting a node for a compressed transfer, and starting on one.
  double compressed_node = 60;
  double compressed_transfer = 500;
  /// In `f3m`: one polynomial at one point in one pass, and starting on a pair of boxes.
  double sparse_term = 2;
  double sparse_pair = 4000;
  /// In `skeleton`: reading a coefficient in one pass, and starting on a pair of cells.
  double skeleton_coefficient = 25;
  double skeleton_pair = 10000;
  /// In `lattice`: a node of the torus in one stage of the transforms.
  double lattice_node = 15;
  /// In `split`: the same with an even kernel; starting on a patch; and a point, and each of its
  /// nodes, both ways.
  double even_node = 8;
  double split_patch = 1e8;
  double split_point = 1000;
  double spline_node = 8;
  /// In a short part: starting on a point; beside the kernel's own operations, a pair's distance
  /// and a term of the polynomial, in floats; and using the value in both directions.
  double short_point = 2500;
  double short_value = 4;
  double short_term = 0.6;
  double short_use = 4;
};

/// Of the parts of set-up. They only decide what is worth trying, so they are rough.
namespace setup_price {
/// At any size: for grids, for clusters, and for dislocations.
constexpr double grids = 6e8;
constexpr double clusters = 3e8;
constexpr double dislocations = 4e9;
/// Sorting a point, finding and pricing the lists of a box, and a point's part of the work space.
constexpr double sorted_point = 900;
constexpr double listed_box = 60000;
constexpr double product_point = 2000;
/// Beside a kernel value's own operations: in an exact row, in a Fourier operator, in a compressed
/// operator, and in a skeleton's decomposition.
constexpr double exact_value = 25;
constexpr double fourier_value = 1500;
constexpr double compressed_value = 1000;
constexpr double skeleton_value = 300;
/// Skeletons in up to three dimensions, for each point: its sorting and sampling, its part of the
/// decompositions over the square of the rank, and their kernel values over the rank. Their check
/// is in products.
constexpr double skeleton_point = 40000;
constexpr double skeleton_squared_rank = 45;
constexpr double skeleton_values_a_rank = 8;
constexpr double skeleton_check = 2;
/// Laying out one frequency of one operator; one entry of a compression for each rank so far; and
/// starting on a rank.
constexpr double frequency = 100;
constexpr double compression_entry = 100;
constexpr double compression_rank = 2e6;
/// Running a plan on the sampled rows with one vector, in products.
constexpr double sampled_run = 0.15;
/// The spectrum and the check of a convolution, in products.
constexpr double lattice_products = 8;
/// In `split`: the spectrum and the check, in convolutions; sorting a point for the check and for
/// the product; and listing a pair.
constexpr double split_transforms = 3.5;
constexpr double split_point = 8000;
constexpr double short_pair = 20;
}  // namespace setup_price

/// The check sees a sample of the rows and of the weights. So its figure is raised by a margin, and
/// a plan aims further below the tolerance still, at its goal.
constexpr double check_margin = 1.5;
constexpr double check_safety = 3;
/// On grids in three dimensions, a product of this cost has many boxes.
constexpr double costly_product = 2e9;

/// The least goals for kernel values in floats, and for elementary functions to about 1e-8.
constexpr double least_goal_for_floats = 3e-7;
constexpr double least_goal_for_short_series = 3e-8;

/// The products that set-up is weighed against, unless the caller says.
constexpr int assumed_products = 100;
/// To keep the tolerance, a product may cost this many times the first guess, or some seconds. For
/// dislocations, that is about a minute.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e11;
constexpr double affordable_dislocation_cost = 2.5e12;
/// A guess with a larger error says nothing of what a right plan costs.
constexpr double hopeless_error = 0.1;
/// Tightening has stalled if it leaves this share of the error.
constexpr double stalled_share = 0.7;
/// Above this order, a higher one does not end a stall.
constexpr int last_promising_order = 10;
/// The share of a product that a looser plan or another root may be expected to save.
constexpr double likely_saving = 0.25;
/// An earlier plan is kept while its cost and its root's width stay within this factor, and its
/// error within this factor of the goal. That allows for the scatter of a smaller sample.
constexpr double tolerated_change = 1.25;
constexpr double tolerated_error = 1.3;
constexpr double tolerated_imbalance = 1.02;

/// What one more node a dimension divides the error by: for 1/r on equispaced and on Chebyshev
/// nodes, and for dislocations.
constexpr double equispaced_gain = 4.5;
constexpr double chebyshev_gain = 6.2;
constexpr double dislocation_gain = 4;
/// The most that an order for each level and the best root save of a first guess, as a factor.
constexpr double grading_gain = 3;
/// How much less a product costs on a surface or a curve than on points that fill their box.
constexpr double uneven_gain = 3;
/// Where, below the goal, the orders of the levels and a corrected `split` aim, and where the
/// methods on clusters do.
constexpr double grading_aim = 0.8;
constexpr double cluster_aim = 0.6;

/// `auto` tries `split` from this many points on, if each rank would have this many layers of them.
constexpr double least_points_to_split = 20000;
constexpr double least_slab_width = 4;
/// What the tree usually saves of its first guess, as a factor.
constexpr double usual_tree_gain = 1.2;

/// With no more targets or sources than this, a tree is not worth building.
constexpr int few_points = 128;
/// From this many points on, sparse grids compete in up to three dimensions. They must cost less
/// for each point than the cheapest full grids do.
constexpr double many_points = 4e6;
constexpr double least_grid_cost = 5000;
/// The nodes that a regular grid may have for each point: for `auto`, and if it is asked for.
constexpr double usual_nodes_a_point = 4;
constexpr double most_nodes_a_point = 1000;
/// A method on clusters must be this much cheaper than its rival to be worth its memory. Unless
/// the caller says how many products follow, its set-up may cost this many of the rival's.
constexpr double least_cluster_gain = 1.3;
constexpr double default_cluster_setup = 4;
/// Against a fast method in up to three dimensions, that of skeletons may then cost this many, and
/// this much for each point, which is some seconds for a million.
constexpr double default_skeleton_setup = 10;
constexpr double default_skeleton_point = 4e5;

}  // namespace farfield
