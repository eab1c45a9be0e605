#include <cstdio>

#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/stopwatch.hpp"
#include "commands.hpp"
#include "dislocations/state.hpp"
#include "io/files.hpp"
#include "io/numbers.hpp"
#include "io/output.hpp"
#include "io/vtk.hpp"
#include "matrix.hpp"
#include "progress.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

const std::vector<std::string> network_options{"-shear_modulus", "-poisson", "-core_radius",
                                               "-applied_stress"};

/// The options of a matrix that mean the same here go by their usual names too.
void read_network_options(DNET net) {
  expand_short_options(network_options, "-dnet_");
  expand_short_options();
  for (const std::string name : {"poisson", "tol", "method", "order", "leaf_size", "seed"}) {
    const auto value = optional_value("-mat_fmm_" + name);
    if (!value) continue;
    if (optional_value("-dnet_" + name).value_or(*value) != *value)
      reject("-", name, " and -dnet_", name, " disagree");
    call(PetscOptionsSetValue(nullptr, ("-dnet_" + name).c_str(), value->c_str()));
  }
  for (const std::string name : {"kernel", "length_scale", "nu", "power"}) {
    if (is_given("-mat_fmm_" + name)) reject("-", name, " has no meaning for dislocations");
  }
  call(DNETSetFromOptions(net));
}

io::Table read_columns(const Communicator& comm, const std::string& option, int columns,
                       const char* meaning) {
  return std::move(
      Tables(comm, {option}).numbers(option, columns, text("needs ", columns, ": ", meaning)));
}

void check_field_output(const std::optional<std::string>& path) {
  if (path) io::is_vtk(*path) ? io::check_writable(*path) : io::check_table_output(*path);
}

void write_forces(const std::string& path, PointList segments, const io::Table& forces,
                  const Communicator& comm) {
  if (!io::is_vtk(path)) return io::write_table(path, forces, comm);
  std::vector<double> ends;
  std::vector<double> burgers;
  for (int k = 0; k < 2 * segments.count; ++k) {
    const double* row = segments[k / 2];
    ends.insert(ends.end(), row + k % 2 * 3, row + k % 2 * 3 + 3);
    burgers.insert(burgers.end(), row + 6, row + 9);
  }
  comm.collectively([&] {
    io::VtkWriter file(path, list_of(ends, 3), comm, io::VtkWriter::lines);
    file.add("force", list_of(forces.values, 3), 3);
    file.add("burgers", list_of(burgers, 3), 3);
    file.finish();
  });
}

void write_stress(const std::string& path, const io::Table& points, const io::Table& stress,
                  const Communicator& comm) {
  if (!io::is_vtk(path)) return io::write_table(path, stress, comm);
  comm.collectively([&] {
    io::VtkWriter file(path, list_of(points.values, 3), comm);
    const char* names[] = {"xx", "yy", "zz", "yz", "xz", "xy"};
    for (int k = 0; k < 6; ++k) {
      file.add(text("stress_", names[k]), {stress.values.data() + (stress.rows > 0 ? k : 0),
                                           static_cast<int>(stress.rows), 6});
    }
    file.finish();
  });
}

}  // namespace

Status dislocations() {
  const Communicator comm(PETSC_COMM_WORLD);
  petsc::Owned<DNET, DNETDestroy> owned;
  call(DNETCreate(PETSC_COMM_WORLD, owned.out()));
  DNET net = owned;
  read_network_options(net);
  if (is_given("-help")) return Status::success;
  const std::vector<std::string> files{"-o", "-stress", "-report", "-segments", "-targets"};
  std::vector<std::string> others = network_options;
  others.insert(others.end(), {"-energy", "-dnet_order", "-dnet_leaf_size"});
  reject_unknown_options(files, others);
  const std::string name = required_value("-segments");
  for (int k = 0; k < 3; ++k) {
    if (!is_given("-dnet_" + network_options[k].substr(1))) required_value(network_options[k]);
  }
  const auto forces_path = optional_value("-o");
  const auto stress_path = optional_value("-stress");
  const auto report_path = optional_value("-report");
  const bool prints_energy = flag_value("-energy");
  if (stress_path || is_given("-targets")) {
    for (const char* option : {"-stress", "-targets"}) required_value(option);
  }
  if (!stress_path && !prints_energy) required_value("-o");

  Progress progress(comm.rank() == 0);
  io::Table points;
  net->comm.collectively([&] {
    check_field_output(forces_path);
    check_field_output(stress_path);
    if (report_path) io::check_writable(*report_path);
    require_different_files(files, 3);
    if (stress_path) points = read_columns(net->comm, "-targets", 3, "x,y,z");
    const io::Table table = read_columns(net->comm, "-segments", dislocations::segment_width,
                                         "x1,y1,z1,x2,y2,z2,bx,by,bz");
    net->set_network({net->comm, list_of(table.values, dislocations::segment_width),
                      name + ": the segment in row"});
  });
  const PointList segments = net->network->segments();

  // The plan is that of the first sum, and the error the largest.
  std::optional<Report> report;
  double seconds = 0;
  const auto run = [&](const char* activity, const std::function<PetscErrorCode()>& sum) {
    progress.show(activity);
    const Stopwatch watch;
    call(sum());
    progress.show("");
    Report last = *net->report;
    seconds += watch.seconds() - last.setup_seconds;
    report ? merge_report(*report, last) : void(report = last);
  };
  if (forces_path) {
    io::Table forces{segments.count, 6, std::vector<double>(std::size_t{6} * segments.count)};
    run("summing the forces", [&] { return DNETComputeForces(net, forces.values.data()); });
    write_forces(*forces_path, segments, forces, comm);
  }
  if (stress_path) {
    io::Table stress{points.rows, 6, std::vector<double>(6 * points.rows)};
    run("summing the stress", [&] {
      return DNETComputeStress(net, static_cast<PetscInt>(points.rows), points.values.data(),
                               stress.values.data());
    });
    write_stress(*stress_path, points, stress, comm);
  }
  double energy = 0;
  if (prints_energy || report_path)
    run("summing the energy", [&] { return DNETComputeEnergy(net, &energy); });
  if (prints_energy && comm.rank() == 0) std::puts(format_real(energy).c_str());
  if (report_path) {
    nlohmann::ordered_json json = start_report(*report, seconds);
    json.update({{"energy", energy},
                 {"tolerance", net->settings.tolerance},
                 {"tolerance_met", report->tolerance_met},
                 {"segments", comm.offsets(segments.count).back()},
                 {"burgers_conserved", net->is_conserved},
                 {"ranks", report->ranks}});
    if (report->method != Method::direct)
      json.update({{"order", report->order}, {"leaf_size", report->leaf_size}});
    write_report(*report_path, json, comm);
  }
  if (comm.rank() == 0) warn_of_unused_options();
  return report->tolerance_met ? Status::success : Status::missed;
}

}  // namespace farfield::cli
