// PETSc objects from the tests' plain vectors.
#pragma once

#include "errors.hpp"
#include "farfield/petsc.h"
#include "support/catch.hpp"
#include "support/ranks.hpp"
#include "support/reference.hpp"

namespace test {

using farfield::petsc::call;
using farfield::petsc::OwnedMat;
using farfield::petsc::OwnedVec;

/// Puts options in the database for the length of a scope.
class Options {
 public:
  explicit Options(const std::string& options);
  Options(const Options&) = delete;
  Options& operator=(const Options&) = delete;
  ~Options();

 private:
  PetscOptions options_ = nullptr;
};

/// An assembled MATFMM. The same cloud twice gives the matrix on one point set.
void create_fmm(const Cloud& targets, const Cloud& sources, const std::string& options, Mat* K,
                const char* prefix = nullptr);
/// The dense matrix, filled entry by entry.
void create_dense(const Cloud& targets, const Cloud& sources, const Entry& entry, Mat* A);
/// A dense block of normal values, with as many rows as `like`.
void create_block(Vec like, int columns, Mat* block);
void assemble(Mat A);

void fill(Vec vector, const Values& values);
Values values_of(Vec vector);
/// Column after column.
Values values_of(Mat dense);

Values multiply(Mat A, const Values& weights, bool transpose = false);
double error_of(Mat K, const Formula& formula, const Cloud& targets, const Cloud& sources);

/// The message of the error that `body` must end in.
std::string message_of(const std::function<PetscErrorCode()>& body);

PetscEventPerfInfo logged(const char* event);

}  // namespace test
