// Spectra in closed form or by rotations, with none of the library's code.
#pragma once

#include "support/reference.hpp"

namespace test {

/// Equally spaced on the unit circle.
Cloud circle(int count);
/// Of a symmetric kernel of the distance there, largest in magnitude first. The matrix is
/// circulant, so they are sums of cosines, and come in pairs.
Values circle_eigenvalues(const Entry& entry, int count);

/// Row after row.
Values table_of(const Entry& entry, const Cloud& targets, const Cloud& sources);
/// Of a symmetric matrix, by Jacobi's method, in falling order.
Values jacobi_eigenvalues(Values matrix);
/// Takes the means out of the rows and the columns of a square matrix.
Values centred(Values matrix);

/// The relative error of left diag(values) rightᵀ in the Frobenius norm. The vectors come one after
/// another.
double factor_error(const Values& matrix, const Values& left, const Values& values,
                    const Values& right);
/// The least such error at a rank.
double optimal_error(const Values& values, int rank);
/// The largest entry of Vᵀ W V - I, for that many vectors and any weights W.
double departure_from_orthonormal(const Values& vectors, int count, const Values& weights = {1});

/// Adds v vᵀ to a square matrix, for each of some vectors.
void add_outer_products(const Values& vectors, Values& sums);

/// The distance.
Entry euclidean(int dimension);

}  // namespace test
