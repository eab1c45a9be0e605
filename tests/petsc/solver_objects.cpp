// The views and the options prefixes of KRR, LRA, GRF, MDS and DNET.
#include "farfield/dislocations.h"
#include "farfield/fields.h"
#include "farfield/scaling.h"
#include "petsc/regression_fixture.hpp"
#include "support/scratch.hpp"

using namespace test;

namespace {

using farfield::petsc::Owned;

/// A file that the first rank writes, and all ranks read.
class ViewFile {
 public:
  ViewFile() { MPI_Bcast(path.data(), static_cast<int>(path.size()), MPI_CHAR, 0, world()); }

  std::string text() const {
    MPI_Barrier(world());
    std::string content = read(path);
    MPI_Barrier(world());
    return content;
  }

  Scratch folder;
  std::string path = folder.path("view.txt");
};

template <class Handle>
std::string view_of(PetscErrorCode (*view)(Handle, PetscViewer), Handle handle) {
  const ViewFile file;
  Owned<PetscViewer, PetscViewerDestroy> viewer;
  call(PetscViewerASCIIOpen(world(), file.path.c_str(), viewer.out()));
  call(view(handle, viewer));
  call(PetscViewerFlush(viewer));
  return file.text();
}

template <class Handle>
std::string prefix_by(PetscErrorCode (*get)(Handle, const char**), Handle handle) {
  const char* prefix = nullptr;
  call(get(handle, &prefix));
  return prefix != nullptr ? prefix : "none";
}

std::string title_of(const std::string& name, const std::string& prefix) {
  return name + " Object: (" + prefix + ") " + std::to_string(ranks()) + " MPI process";
}

/// A matrix with the prefix k_.
struct PrefixedMatrix {
  PrefixedMatrix() { create_fmm(points, points, "-k_mat_fmm_kernel exponential", K.out(), "k_"); }

  Cloud points = cube(60, 2);
  OwnedMat K;
  ViewFile file;
};

}  // namespace

TEST_CASE_METHOD(PrefixedMatrix, "a KRR has a prefix and a view", "[regression]") {
  const Options options(
      "-k_krr_ridge 7 -k_a_krr_ridge 0.25 -k_a_ksp_type cg -k_a_pc_type jacobi "
      "-k_a_tao_max_it 1 -k_a_krr_view :" +
      file.path);
  Owned<KRR, KRRDestroy> owner;
  call(KRRCreate(K, owner.out()));
  KRR krr = owner;
  call(KRRSetFromOptions(krr));
  CHECK_THAT(view_of(KRRView, krr),
             Contains(title_of("KRR", "k_")) && Contains("ridge 7,") && Contains("no model yet"));
  call(KRRAppendOptionsPrefix(krr, "a_"));
  CHECK(prefix_by(KRRGetOptionsPrefix, krr) == "k_a_");
  CHECK(prefix_by(MatGetOptionsPrefix, Mat(K)) == "k_");
  call(KRRSetFromOptions(krr));
  call(KRRSetValues(krr, 1, own_rows(wavy_values(points, 0.1))));
  CHECK(file.text().empty());
  call(KRRFit(krr));
  CHECK_THAT(file.text(), Contains(title_of("KRR", "k_a_")) && Contains("ridge 0.25,") &&
                              Contains("points 60,") && Contains("  converged") &&
                              Contains("type: cg") && Contains("type: jacobi"));
  call(MatFMMSetErrorIfMissed(K, PETSC_TRUE));
  CHECK_THAT(message_of([&] { return KRRMaximizeLikelihood(krr, nullptr, nullptr); }),
             Contains("stopped before it converged"));

  Owned<GRF, GRFDestroy> grf;
  call(GRFCreateConditioned(krr, 1, points[0], grf.out()));
  CHECK_THAT(view_of(GRFView, GRF(grf)),
             Contains(title_of("GRF", "k_a_")) && Contains("conditioned on 60 points"));

  KSP ksp = nullptr;
  call(KRRGetKSP(krr, &ksp));
  call(KRRSetOptionsPrefix(krr, ""));
  CHECK(prefix_by(KRRGetOptionsPrefix, krr) == "none");
  CHECK(prefix_by(KSPGetOptionsPrefix, ksp) == "none");
  call(KRRSetOptionsPrefix(krr, nullptr));
  CHECK(prefix_by(KSPGetOptionsPrefix, ksp) == "k_");
  CHECK_THAT(message_of([&] { return KRRSetOptionsPrefix(krr, "-a_"); }), Contains("hyphen"));
}

TEST_CASE_METHOD(PrefixedMatrix, "an LRA has a prefix and a view", "[spectra]") {
  const Options options(
      "-k_lra_rank 9 -b_eps_nev 3 -b_eps_type arnoldi -b_svd_type cross "
      "-b_lra_solver slepc -b_lra_view ascii:" +
      file.path);
  Owned<LRA, LRADestroy> owner;
  call(LRACreate(K, owner.out()));
  LRA lra = owner;
  CHECK(prefix_by(LRAGetOptionsPrefix, lra) == "k_");
  CHECK_THAT(view_of(LRAView, lra), Contains("not yet set") && Contains("no result yet"));
  call(LRASetOptionsPrefix(lra, "b"));
  call(LRAAppendOptionsPrefix(lra, "_"));
  call(LRASetFromOptions(lra));
  call(LRAComputeEigenpairs(lra));
  call(LRAComputeSVD(lra));
  CHECK_THAT(file.text(), Contains(title_of("LRA", "b_")) && Contains("fmm, 60 by 60") &&
                              Contains("result of rank 3") && Contains("type: arnoldi") &&
                              Contains("type: cross"));

  const ViewFile other;
  const Options more("-k_show :" + other.path + " -b_binary binary:" + other.path);
  call(LRAViewFromOptions(lra, nullptr, "-show"));
  CHECK(other.text().empty());
  call(LRAViewFromOptions(lra, farfield::petsc::object<Mat>(K), "-show"));
  CHECK(other.text() == view_of(LRAView, lra));
  CHECK_THAT(message_of([&] { return LRAViewFromOptions(lra, nullptr, "-binary"); }),
             Contains("ascii, not 'binary'"));
}

TEST_CASE_METHOD(PrefixedMatrix, "a GRF has a prefix and a view", "[fields]") {
  const ViewFile inner;
  const Options options(
      "-k_c_grf_solver krylov -k_c_grf_accuracy 0.03 -k_c_pc_vecchia_neighbors 5 "
      "-k_c_mfn_view :" +
      inner.path + " -k_c_grf_view :" + file.path);
  Owned<GRF, GRFDestroy> owner;
  call(GRFCreate(K, owner.out()));
  GRF grf = owner;
  call(GRFAppendOptionsPrefix(grf, "c_"));
  call(GRFSetFromOptions(grf));
  CHECK_THAT(view_of(GRFView, grf), Contains("no square root yet"));
  OwnedMat fields;
  call(GRFSample(grf, 0, 2, fields.out()));
  CHECK_THAT(file.text(), Contains(title_of("GRF", "k_c_")) && Contains("accuracy 0.03,") &&
                              Contains("square root krylov"));
  CHECK_THAT(inner.text(), Contains("MFN Object: (k_c_)"));
  PetscBool used = PETSC_FALSE;
  call(PetscOptionsUsed(nullptr, "k_c_pc_vecchia_neighbors", &used));
  CHECK(used);
  call(GRFSetOptionsPrefix(grf, "d_"));
  CHECK(prefix_by(GRFGetOptionsPrefix, grf) == "d_");
}

TEST_CASE_METHOD(PrefixedMatrix, "an MDS has a prefix and a view", "[scaling]") {
  const Options options("-e_f_lra_rank 4 -e_f_lra_solver slepc -e_f_mds_view :" + file.path);
  Owned<MDS, MDSDestroy> owner;
  call(MDSCreate(K, MDS_KERNEL, owner.out()));
  MDS mds = owner;
  CHECK_THAT(view_of(MDSView, mds), Contains(title_of("MDS", "k_")) && Contains("no map yet"));
  call(MDSSetOptionsPrefix(mds, "e_"));
  call(MDSAppendOptionsPrefix(mds, "f_"));
  CHECK(prefix_by(MDSGetOptionsPrefix, mds) == "e_f_");
  call(MDSSetFromOptions(mds));
  call(MDSSolve(mds));
  CHECK_THAT(file.text(), Contains("scaling of a kernel") && Contains("positive axes 4") &&
                              Contains("EPS Object: (e_f_)"));
}

TEST_CASE("a DNET has a prefix and a view", "[petsc]") {
  const ViewFile file;
  const Options options(
      "-g_h_dnet_shear_modulus 2 -g_h_dnet_poisson 0.3 -g_h_dnet_core_radius 0.5 "
      "-g_h_dnet_view :" +
      file.path);
  Owned<DNET, DNETDestroy> owner;
  call(DNETCreate(world(), owner.out()));
  DNET net = owner;
  CHECK(prefix_by(DNETGetOptionsPrefix, net) == "none");
  CHECK_THAT(view_of(DNETView, net), Contains("no segments yet") && Contains("radius not yet set"));
  call(DNETAppendOptionsPrefix(net, "g_"));
  call(DNETAppendOptionsPrefix(net, "h_"));
  call(DNETSetFromOptions(net));
  const Values loop{0, 0, 0, 9, 0, 0, 0, 0, 1, 9, 0, 0, 0, 9,
                    0, 0, 0, 1, 0, 9, 0, 0, 0, 0, 0, 0, 1};
  call(DNETSetSegments(net, own_part(3).size(), own_rows(loop, 9)));
  double energy = 0;
  call(DNETComputeEnergy(net, &energy));
  CHECK_THAT(file.text(), Contains(title_of("DNET", "g_h_")) && Contains("segments 3\n") &&
                              Contains("shear modulus 2,") && Contains("method direct"));
}
