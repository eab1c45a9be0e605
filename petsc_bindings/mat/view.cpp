#include <iomanip>

#include "base/fail.hpp"
#include "kernels/registry.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

std::string describe_points(Mat matrix, const Context& context) {
  if (!context.sources) return "no points yet";
  const std::string space =
      text(" in ", context.dimension, context.dimension == 1 ? " dimension" : " dimensions");
  const PetscInt sources = matrix->cmap->N / context.shape.columns;
  if (context.targets == context.sources) return text(sources, " points", space);
  return text(matrix->rmap->N / context.shape.rows, " targets and ", sources, " sources", space);
}

std::string describe_kernel(const Context& context) {
  std::string line = "kernel " + context.kernel_name;
  for (const auto& each : kernels::parameters_of(context.user_kernel ? "" : context.kernel_name))
    line += text(", ", each.title, " ", context.parameters.*each.field);
  if (!context.shape.is_scalar())
    line += text(", blocks of ", context.shape.rows, " by ", context.shape.columns);
  line += ", length scale " + format_scales(context.length_scales);
  return context.shift == 0 ? line : line + text(", shift ", context.shift);
}

/// Empty for a matrix that has undergone no change.
std::string describe_algebra(const Context& context) {
  if (!context.algebra || context.algebra->is_bare()) return "";
  const Algebra& algebra = *context.algebra;
  std::vector<std::string> parts;
  for (const Term& term : algebra.terms) {
    std::string name = "the kernel matrix";
    if (Mat matrix = term.matrix; matrix != nullptr) {
      name = term.is_kernel() ? text("a kernel matrix (", context_of(matrix).kernel_name, ")")
                              : text("a matrix of type ", object(matrix)->type_name);
    }
    parts.push_back(term.left || term.right || term.factor != 1 ? name + ", scaled" : name);
  }
  if (Mat(algebra.sparse) != nullptr) parts.emplace_back("a sparse matrix");
  if (algebra.diagonal) parts.emplace_back("a diagonal");
  std::string line;
  for (const std::string& part : parts) line += (line.empty() ? "" : " + ") + part;
  return "entries: " + (line.empty() ? "all 0" : line);
}

std::string describe_method(const Report& report) {
  std::string line = text("method ", method_name(report.method));
  if (report.method == Method::lattice)
    return line + text(", on a grid of ", report.boxes, " nodes");
  if (report.method != Method::direct) {
    if (report.order > 0) line += text(", order ", report.order);
    if (report.top_order > report.order) line += text(" to ", report.top_order);
    if (report.largest_rank > 0) line += text(", ranks up to ", report.largest_rank);
    if (report.leaf_size > 0) line += text(", leaf size ", report.leaf_size);
    line += text(", ", report.boxes, report.method == Method::split ? " nodes in " : " boxes in ",
                 report.levels, report.levels == 1 ? " level" : " levels");
    if (report.smooth_level >= 0) line += text(", smooth from level ", report.smooth_level);
    if (report.dropped_level > 1)
      line += text(", far boxes dropped down to level ", report.dropped_level);
    line += report.single_precision ? ", single precision" : ", double precision";
    if (report.float_values) line += ", near values in single";
  }
  if (report.stored_bytes > 0)
    line += text(", ", report.stored_bytes, " bytes of near field stored on a rank");
  return line;
}

std::vector<std::string> describe_plan(const Context& context) {
  const std::string tolerance = text("tolerance ", context.settings.tolerance);
  if (!context.planned) return {tolerance + ", not planned yet"};
  const Report report = context.planned->report();
  using Space = Kokkos::DefaultExecutionSpace;
  const auto describe = [](const Report::Traffic& traffic) {
    return text(traffic.bytes, " bytes in ", traffic.messages, " messages");
  };
  std::vector<std::string> lines{
      describe_method(report),
      text(tolerance, report.tolerance_met ? "" : " MISSED", std::setprecision(2),
           ", estimated error ", report.estimated_error),
      text("set-up took ", std::setprecision(3), report.setup_seconds, " s",
           report.plan_was_kept ? ", with the plan from before the change" : ""),
      text("ranks ", report.ranks, ", each on ", Space::name(), " with concurrency ",
           Space().concurrency())};
  if (report.ranks == 1) return lines;
  lines.insert(lines.end(), {text("load balance: the busiest rank does ", std::setprecision(3),
                                  report.imbalance, " times the mean work"),
                             "in a product a rank sends at most " +
                                 describe(report.neighbour_traffic) + " to neighbours",
                             "  and " + describe(report.layout_traffic) + " to change the layout"});
  return lines;
}

}  // namespace

PetscErrorCode view(Mat matrix, PetscViewer viewer) {
  return guard([&] {
    PetscBool ascii = PETSC_FALSE;
    call(PetscObjectTypeCompare(object(viewer), PETSCVIEWERASCII, &ascii));
    if (ascii == PETSC_FALSE) {
      fail(Error::Kind::unsupported, "a MATFMM has no stored entries for a viewer of type ",
           object(viewer)->type_name, "; convert it to dense first");
    }
    const Context& context = context_of(matrix);
    std::vector<std::string> lines = describe_plan(context);
    lines.insert(lines.begin(), {describe_points(matrix, context), describe_kernel(context)});
    if (const std::string sum = describe_algebra(context); !sum.empty()) lines.push_back(sum);
    for (const std::string& line : lines)
      call(PetscViewerASCIIPrintf(viewer, "%s\n", line.c_str()));
  });
}

}  // namespace farfield::petsc
