#include "pc/state.hpp"

#include "host_vector.hpp"
#include "mat/vectors.hpp"
#include "pc/landmarks.hpp"
#include "plan/problem.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

namespace farfield::petsc {
namespace {

void check_matrix(Mat matrix) {
  const auto refuse = [](const auto&... what) {
    fail(Error::Kind::unsupported, "the preconditioner vecchia needs ", what...);
  };
  if (!is_fmm(matrix)) refuse("a MATFMM, not a matrix of type ", object(matrix)->type_name);
  const Context& context = context_of(matrix);
  if (context.targets != context.sources) refuse("a matrix on one point set");
  if (!context.shape.is_scalar()) refuse("a scalar kernel");
  if (!kernel_of(matrix).symmetric()) refuse("a kernel that is declared symmetric");
  if (context.added_term) refuse("a matrix without a term from MatAXPY");
}

}  // namespace

// The shell keeps its shifts and scalings to itself, but shows them in its products.
std::vector<double> VecchiaState::read_diagonals(Mat matrix, Built& built) const {
  OwnedVec in;
  call(MatCreateVecs(matrix, in.out(), built.left.out()));
  call(VecDuplicate(in, built.right.out()));
  call(VecDuplicate(in, built.work.out()));
  call(VecSet(in, 0));
  multiply_around(matrix, false, in, built.left, [](Vec /*x*/, Vec y) { call(VecSet(y, 1)); });
  call(VecSet(in, 1));
  multiply_around(matrix, false, in, built.work, [&](Vec x, Vec y) {
    call(VecCopy(x, built.right));
    call(VecSet(y, 0));
  });
  // A factor of the whole matrix goes half to each side, so that the roots are transposes.
  double norms[2] = {};
  call(VecNorm(built.left, NORM_INFINITY, &norms[0]));
  call(VecNorm(built.right, NORM_INFINITY, &norms[1]));
  if (norms[0] > 0 && norms[1] > 0) {
    call(VecScale(built.left, std::sqrt(norms[1] / norms[0])));
    call(VecScale(built.right, std::sqrt(norms[0] / norms[1])));
  }
  std::vector<double> ridges = local_values(built.work);
  const std::vector<double> left = local_values(built.left);
  const std::vector<double> right = local_values(built.right);
  bool has_zero = false;
  for (std::size_t i = 0; i < ridges.size(); ++i) {
    has_zero = has_zero || left[i] * right[i] == 0;
    ridges[i] = std::abs(ridges[i] / (left[i] * right[i]));
  }
  if (context_of(matrix).comm.any(has_zero))
    fail(Error::Kind::unsupported,
         "the preconditioner vecchia cannot serve zeroed rows or columns");
  return ridges;
}

void VecchiaState::find_structure(const Context& context, const SpreadRows& points) {
  constexpr int usual[] = {16, 30, 50, 30};  // beyond 3 dimensions, landmarks do more
  const int degree = static_cast<int>(std::min<std::int64_t>(
      neighbours.value_or(usual[std::min(points.width(), 4) - 1]), points.total()));
  std::vector<double> aspect = context.length_scales;
  for (double& scale : aspect) scale /= context.length_scales[0];
  const bool same = structure_ && structure_->points == context.sources &&
                    structure_->graph.degree == degree && (frozen || structure_->aspect == aspect);
  if (!context.comm.any(!same)) return;
  structure_.reset();
  const double share = static_cast<double>(points.total()) / context.comm.size();
  require_memory_on_each_rank(16.0 * degree * share + 64.0 * degree * degree,
                              text(degree, " neighbours for each point"));
  structure_ = {context.sources, aspect, Graph(points, aspect, degree, context.settings.seed)};
}

// A landmark costs each point as much as the others together. So there are more of them only where
// products cost more, or where the kernel is smooth and neighbours do less.
int VecchiaState::most_landmarks(const SpreadRows& points, bool smooth) const {
  const Graph& graph = structure_->graph;
  const double bytes_each = 16.0 * static_cast<double>(graph.size() + graph.ghosts.size() + 1);
  if (landmarks) {
    const auto count = static_cast<double>(std::min<std::int64_t>(*landmarks, points.total()));
    require_memory_on_each_rank(count * (bytes_each + 96 * count), text(count, " landmarks"));
    return static_cast<int>(count);
  }
  const auto total = static_cast<double>(points.total());
  double usual = points.width() > 3 ? 2048 : 512;
  if (points.width() <= 2 && !smooth) usual = std::clamp(total / 128, 128.0, 256.0);
  const double fitting = std::min(memory_for_each_rank() / 4, 3.2e9) / bytes_each;
  return points.comm().reduced(static_cast<int>(std::min({usual, fitting, total / 4})), MPI_MIN);
}

void VecchiaState::create_scatter(Built& built) const {
  const std::vector<PetscInt> origins(structure_->graph.origins.begin(),
                                      structure_->graph.origins.end());
  MPI_Comm comm = PetscObjectComm(object<Vec>(built.work));
  Owned<IS, ISDestroy> indices;
  call(ISCreateGeneral(comm, count_of(origins), origins.data(), PETSC_COPY_VALUES, indices.out()));
  create_vector(comm, std::vector<double>(origins.size()), built.placed);
  call(VecScatterCreate(built.work, indices, built.placed, nullptr, built.to_placed.out()));
}

void VecchiaState::set_up(Mat matrix) {
  built_.reset();
  check_matrix(matrix);
  operator_of(matrix);  // which checks the points
  const Context& context = context_of(matrix);
  const Kernel kernel = kernel_of(matrix).with_length_scales(context.length_scales);
  auto built = std::make_unique<Built>();
  const std::vector<double> ridges = read_diagonals(matrix, *built);
  const int dimension = static_cast<int>(context.dimension);
  std::optional<Covariance> covariance;
  SpreadRows with_ridges;
  context.comm.collectively([&] {
    const SpreadRows points(context.comm, dimension, context.sources);
    if (points.total() == 0) reject("the preconditioner vecchia needs points");
    with_ridges = {context.comm, dimension + 1, side_by_side(points.list(), list_of(ridges, 1))};
    covariance.emplace(kernel, points, context.settings.seed);
    find_structure(context, points);
    if (frozen && structure_->landmarks) return;
    const bool smooth = Problem::bind(kernel, scales_by_dimension(kernel, dimension)).traits.smooth;
    structure_->landmarks =
        choose_landmarks(*covariance, with_ridges, most_landmarks(points, smooth),
                         landmarks.has_value(), context.settings.seed);
  });
  built->factor.emplace(PetscObjectComm(object(matrix)), *covariance, structure_->graph,
                        with_ridges, list_of(*structure_->landmarks, dimension));
  built->is_definite = covariance->is_definite_beyond(-1);
  call(VecScale(built->left, covariance->sign()));
  create_scatter(*built);
  built_ = std::move(built);
}

void VecchiaState::apply(Factor::Part part, Vec x, Vec y) const {
  const Built& own = *built_;
  call(part == Factor::Part::root ? VecCopy(x, own.work)
                                  : VecPointwiseDivide(own.work, x, own.left));
  call(VecScatterBegin(own.to_placed, own.work, own.placed, INSERT_VALUES, SCATTER_FORWARD));
  call(VecScatterEnd(own.to_placed, own.work, own.placed, INSERT_VALUES, SCATTER_FORWARD));
  own.factor->apply(part, own.placed);
  call(VecScatterBegin(own.to_placed, own.placed, own.work, INSERT_VALUES, SCATTER_REVERSE));
  call(VecScatterEnd(own.to_placed, own.placed, own.work, INSERT_VALUES, SCATTER_REVERSE));
  call(part == Factor::Part::transposed_root ? VecCopy(own.work, y)
                                             : VecPointwiseDivide(y, own.work, own.right));
}

double VecchiaState::log_determinant() const {
  if (!built_->is_definite)
    fail(Error::Kind::unsupported, "a likelihood needs a positive definite kernel");
  return built_->factor->log_determinant();
}

std::string VecchiaState::describe() const {
  if (!built_) return "not set up yet";
  return text(structure_->graph.degree, " neighbours, ", built_->factor->landmark_count(),
              " landmarks");
}

}  // namespace farfield::petsc
