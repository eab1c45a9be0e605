#include "pc/state.hpp"

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/random.hpp"
#include "host_vector.hpp"
#include "kernels/binding.hpp"
#include "mat/operations.hpp"
#include "pc/landmarks.hpp"
#include "pc/refinement.hpp"

namespace farfield::petsc {
namespace {

/// A trial must reduce the residual this much. The form with the covariance subtracted is tried
/// first, so it must be good; the other is the last resort.
constexpr double trial_reduction = 1e-6;
constexpr int first_trial_iterations = 45;
constexpr int last_trial_iterations = 120;

/// Gives the rows with a negative ridge the other sign, in all but the kernel.
void flip_negative_ridges(Mat matrix, KernelSystem& system) {
  std::vector<double> signs;
  for (double& ridge : system.ridges) {
    signs.push_back(ridge < 0 ? -1 : 1);
    ridge = std::abs(ridge);
  }
  if (Mat(system.couplings) == nullptr) return;
  call(MatDiagonalScale(system.couplings, Diagonal(matrix, Diagonal::rows, signs).vector, nullptr));
}

}  // namespace

VecchiaState::Built::Built(Mat matrix, const std::vector<double>& left_scaling,
                           const std::vector<double>& right_scaling) {
  call(MatCreateVecs(matrix, right.out(), left.out()));
  call(VecDuplicate(left, work.out()));
  set_local_values(left, left_scaling);
  set_local_values(right, right_scaling);
}

void VecchiaState::find_structure(const Context& context, const SpreadRows& points) {
  constexpr int usual[] = {16, 30, 50, 30};  // beyond 3 dimensions, landmarks do more
  // A tensor kernel has fewer, since each neighbour brings all its components.
  const int block = context.shape.rows;
  const int usual_degree = usual[std::min(points.width(), 4) - 1] * 2 / (block + 1);
  const int degree =
      static_cast<int>(std::min<std::int64_t>(neighbours.value_or(usual_degree), points.total()));
  std::vector<double> aspect = context.length_scales;
  for (double& scale : aspect) scale /= context.length_scales[0];
  const bool same = structure_ && structure_->points == context.sources &&
                    structure_->graph.degree == degree && (frozen || structure_->aspect == aspect);
  if (!context.comm.any(!same)) return;
  structure_.reset();
  const double share = static_cast<double>(points.total()) / context.comm.size();
  require_memory_on_each_rank((16.0 * degree * share + 64.0 * degree * degree) * block * block,
                              text(degree, " neighbours for each point"));
  structure_ = {context.sources, aspect, Graph(points, aspect, degree, context.settings.seed)};
}

// A landmark costs each point as much as the others together. So there are more of them only where
// products cost more, or where the kernel is smooth and neighbours do less.
int VecchiaState::most_landmarks(const SpreadRows& points, int dimension, bool smooth) const {
  const Graph& graph = structure_->graph;
  const double bytes_each = 16.0 * static_cast<double>(graph.size() + graph.ghosts.size() + 1);
  if (landmarks) {
    const auto count = static_cast<double>(std::min<std::int64_t>(*landmarks, points.total()));
    require_memory_on_each_rank(count * (bytes_each + 96 * count), text(count, " landmarks"));
    return static_cast<int>(count);
  }
  const auto total = static_cast<double>(points.total());
  double usual = dimension > 3 ? 2048 : 512;
  if (dimension <= 2 && !smooth) usual = std::clamp(total / 128, 128.0, 256.0);
  const double fitting = std::min(memory_for_each_rank() / 4, 3.2e9) / bytes_each;
  return points.comm().reduced(static_cast<int>(std::min({usual, fitting, total / 4})), MPI_MIN);
}

void VecchiaState::find_landmarks(const Context& context, const Covariance& covariance,
                                  const SpreadRows& with_ridges) {
  if (frozen && structure_->landmarks) return;
  structure_->landmarks.emplace();
  if (!context.shape.is_scalar()) return;
  const Kernel kernel = context.kernel().with_length_scales(context.length_scales);
  const int dimension = covariance.dimension();
  const bool smooth = bind_kernel(kernel, scales_by_dimension(kernel, dimension)).traits.smooth;
  structure_->landmarks =
      choose_landmarks(covariance, with_ridges, most_landmarks(with_ridges, dimension, smooth),
                       landmarks.has_value(), context.settings.seed);
}

void VecchiaState::build(Mat matrix, const KernelSystem& system, const Factor::Inputs& inputs) {
  built_.reset();
  auto built = std::make_unique<Built>(matrix, system.left, system.right);
  built->factor.emplace(comm_of(matrix), inputs);
  built->is_definite = inputs.sign > 0 && inputs.covariance.is_definite_beyond(-1);
  if (inputs.sign < 0) {
    // P stands for the ridges less the covariance. Where that is indefinite, no sign is the right
    // one, and MINRES needs a positive preconditioner.
    double alignment = -1;
    if (!built->factor->keeps_signs()) call(VecDot(built->left, built->right, &alignment));
    if (alignment < 0) call(VecScale(built->left, -1));
  }
  const int block = inputs.covariance.block_size();
  const std::vector<PetscInt> origins(inputs.graph.origins.begin(), inputs.graph.origins.end());
  OwnedIS indices;
  call(ISCreateBlock(comm_of(matrix), block, count_of(origins), origins.data(), PETSC_COPY_VALUES,
                     indices.out()));
  create_vector(comm_of(matrix), std::vector<double>(origins.size() * block), built->placed);
  call(VecScatterCreate(built->work, indices, built->placed, nullptr, built->to_placed.out()));
  built_ = std::move(built);
}

void VecchiaState::build_diagonal(Mat matrix) {
  std::vector<double> left = diagonal_of(matrix, algebra_of(matrix));
  std::vector<double> right(left.size(), 1);
  for (std::size_t k = 0; k < left.size(); ++k) {
    if (left[k] != 0) right[k] = std::sqrt(std::abs(left[k]));
    left[k] = left[k] < 0 ? -right[k] : right[k];
  }
  built_ = std::make_unique<Built>(matrix, left, right);
}

// A random right-hand side would have no accurate solution if the matrix is numerically singular.
bool VecchiaState::passes_trial(Mat matrix, int iterations) const {
  constexpr std::uint64_t stream = 3001;
  OwnedVec solution;
  OwnedVec side;
  double size = 0;
  call(MatCreateVecs(matrix, solution.out(), side.out()));
  fill_signs(context_of(matrix).settings.seed, stream, matrix->rmap->rstart,
             HostVec(solution).data(), static_cast<int>(matrix->rmap->n));
  call(MatMult(matrix, solution, side));
  call(VecNorm(side, NORM_2, &size));
  call(VecSet(solution, 0));
  const double goal = trial_reduction * size;
  const auto precondition = [this](Vec x, Vec y) { apply(Part::inverse, false, x, y); };
  return refine_solution(matrix, precondition, side, solution, goal, goal, iterations).residual <=
         goal;
}

void VecchiaState::set_up(Mat matrix) {
  built_.reset();
  added_iterations = 0;
  has_warned = false;
  if (is_fmm(matrix) && (algebra_of(matrix).terms.empty() || matrix->rmap->N == 0))
    return build_diagonal(matrix);
  KernelSystem system(matrix);
  operator_of(system.kernel);  // which checks the points
  const Context& context = context_of(system.kernel);
  const Communicator& comm = context.comm;
  const int dimension = static_cast<int>(context.dimension);
  const int block = context.shape.rows;
  SpreadRows points;
  std::optional<Covariance> covariance;
  comm.collectively([&] {
    points = {comm, dimension, context.sources};
    covariance.emplace(context.kernel().with_length_scales(context.length_scales), points,
                       context.settings.seed);
    find_structure(context, points);
  });
  if (covariance->sign() < 0) system.negate();
  const auto is_negative = [](double ridge) { return ridge < 0; };
  const std::vector<double>& ridges = system.ridges;
  const bool some_negative = comm.any(std::any_of(ridges.begin(), ridges.end(), is_negative));
  const bool all_negative = !comm.any(!std::all_of(ridges.begin(), ridges.end(), is_negative));
  flip_negative_ridges(matrix, system);
  comm.collectively([&] {
    points = {comm, dimension + block, side_by_side(points.list(), list_of(ridges, block))};
    find_landmarks(context, *covariance, points);
  });
  const Couplings couplings(system.couplings, comm, structure_->graph, block);
  const auto build_with = [&](double sign) {
    build(matrix, system,
          {*covariance, sign, structure_->graph, points, couplings,
           list_of(*structure_->landmarks, dimension)});
  };

  // Negative ridges work against the kernel. If they outweigh all but its largest eigenvalues, the
  // landmarks take those. If they outweigh only a few, their sign does not matter.
  if (all_negative) {
    build_with(-1);
    if (passes_trial(matrix, first_trial_iterations)) return;
  }
  build_with(1);
  if (!some_negative || passes_trial(matrix, last_trial_iterations)) return;
  built_.reset();
  fail(Error::Kind::unsupported,
       "the preconditioner vecchia cannot serve this indefinite matrix: its shift has the opposite "
       "sign to the kernel, and lies among many of the eigenvalues; try more "
       "-pc_vecchia_landmarks, or -pc_type none with a long -ksp_gmres_restart");
}

void VecchiaState::apply(Part part, bool transposed, Vec x, Vec y) const {
  const Built& own = *built_;
  Vec before = transposed ? own.right : own.left;
  Vec after = transposed ? own.left : own.right;
  call(part == Part::root ? VecCopy(x, own.work) : VecPointwiseDivide(own.work, x, before));
  if (own.factor) {
    call(VecScatterBegin(own.to_placed, own.work, own.placed, INSERT_VALUES, SCATTER_FORWARD));
    call(VecScatterEnd(own.to_placed, own.work, own.placed, INSERT_VALUES, SCATTER_FORWARD));
    own.factor->apply(part, own.placed);
    call(VecScatterBegin(own.to_placed, own.placed, own.work, INSERT_VALUES, SCATTER_REVERSE));
    call(VecScatterEnd(own.to_placed, own.placed, own.work, INSERT_VALUES, SCATTER_REVERSE));
  }
  call(part == Part::transposed_root ? VecCopy(own.work, y)
                                     : VecPointwiseDivide(y, own.work, after));
}

double VecchiaState::log_determinant() const {
  if (!built_->is_definite)
    fail(Error::Kind::unsupported, "a likelihood needs a positive definite kernel");
  return built_->factor->log_determinant();
}

std::string VecchiaState::describe() const {
  if (!built_) return "not set up yet";
  if (!built_->factor) return "the diagonal alone, since the matrix has no kernel term";
  const std::string added =
      text("; ", added_iterations, " iterations were added to reach the true residual");
  return text(structure_->graph.degree, " neighbours, ", built_->factor->landmark_count(),
              " landmarks", added_iterations > 0 ? added : "");
}

}  // namespace farfield::petsc
