// What --help prints.
#pragma once

namespace farfield::cli {

constexpr const char* usage = R"(farfield: dense kernel matrices at linear cost

Usage: farfield apply -points X [-targets T] -weights W -o U [options]
       farfield fit -points X -values Y -ridge R -o MODEL.h5 [options]
       farfield predict -model MODEL.h5 -points T -o P [-variance V] [options]
       farfield eig -points X -rank K -o VALUES [-vectors V] [options]
       farfield svd -points X [-targets T] (-rank K | -accuracy E) -o VALUES
                    [-left U] [-right V] [options]
       farfield sample -points X -count N -o FIELDS [-model MODEL.h5] [options]
       farfield mds (-distances D | -points X) -rank K -o COORDINATES [options]
       farfield dislocations -segments S -shear_modulus MU -poisson NU
                             -core_radius A -o FORCES [options]

apply computes U = K W, where K(i, j) = kernel(target i, point j). The targets
are the points unless given. Each column of W is a right-hand side.
fit solves (K + R I) w = Y: kernel ridge regression, or a Gaussian process.
predict evaluates that model at new points.
eig and svd find the leading eigenpairs and singular triplets of K.
sample draws Gaussian random fields with the covariance K, or those of a model.
mds finds coordinates for given distances, or for those that the kernel induces.
dislocations sums the forces, stress and energy of dislocation segments.

A table is FILE or FILE:COLUMNS, such as houses.csv:longitude,latitude or
robot.npy:0-7. It is .csv, .tsv, blank-separated text, .npy, PETSc binary
(.petsc or .bin), or a dataset of HDF5, such as run.h5:/points. It may be
compressed with gzip. A row is a point. PLY, OBJ, PTS, XYZ, PQR and GSLIB files
give their coordinates, or the columns that you name, such as protein.pqr:charge.

  -drop_gaps         leaves out the rows that have a gap in a chosen column
  -encoding NAME     the code page of text that is not UTF-8, such as cp1251
  -kernel NAME       gaussian (default), exponential, matern, laplace,
                     inverse_power, multiquadric, inverse_multiquadric, cauchy,
                     thin_plate, spherical or polynomial; for apply, also the
                     tensor kernels stokeslet and kelvin (with -poisson NU)
  -length_scale L    one, or one for each dimension with commas (default 1;
                     for fit, the median distance between the points)
  -nu NU             smoothness of matern, above 0 or inf (default 1.5)
  -power P           of inverse_power and polynomial (default 2)
  -shift S           is added to the diagonal of K, except in fit and predict
  -tol TOL           relative error, from 1e-12 to 1e-2 (default 1e-6;
                     else what a solve or an -accuracy needs)
  -method NAME       auto (default), direct, uniform, chebyshev, smooth, f3m,
                     skeleton, lattice or split
  -seed N            fixes every random draw (default 0)
  -report FILE       writes the method, the error and the times as JSON
  --help, --version

For apply:
  With a tensor kernel, three columns of W are one right-hand side.
  -gradients G       also writes the gradients of U at the targets

For fit:
  -labels L          class labels, of text or numbers, in place of -values
  -point_ridges F    a table that multiplies the ridge, point by point
  -trend NAME        mean (default), none, constant, linear, quadratic or cubic
  -standardize       gives each coordinate mean 0 and deviation 1
  -centers M         solves on M of the points alone (FALKON)
  -cross_validate N  chooses the length scale and the ridge on N folds, among
                     -try_length_scales A,B,... and -try_ridges A,B,...
  -maximize_likelihood  chooses the length scales, the ridge and each column's
                     variance
  -signal_variance S scales the variances: one, or one for each column
                     (default 1)
  -log_determinant   also estimates log det(K + R I)
  -ksp_rtol E        the relative residual (default 1e-6)

For predict:
  -variance V        also writes the variances, without the noise
  -scores S          for a classifier, also writes the values behind the labels

For eig, svd, sample and mds:
  -solver NAME       auto (default), slepc, randomized or nystrom; for sample,
                     auto, low_rank, krylov or circulant
  -accuracy E        for eig and svd, the relative error in the Frobenius norm,
                     in place of -rank; for sample, that of each variance too
                     (default 0.01)
  -oversampling S    the columns of a random sketch beyond the rank
  -iterations Q      power iterations, of two block products each
  -plot P.svg        draws the spectrum, the first fields or the map
  Vectors and fields go to ParaView under a name that ends in .vtu or .vtk.

For eig:
  -center            centers the rows and columns of K (kernel PCA)
  -weights W         quadrature weights (Karhunen-Loeve modes)

For mds:
  D is a table of distances, a PHYLIP file, or a list of pairs.
  -eigenvalues E, -leverages L   also writes those
  -targets T -placed P   places new items: their distances to the old ones, or
                     their points
  -map X             takes the coordinates of an earlier run in place of -rank
  -row_labels L      names for the rows, unless the table has them
  -labels L          a column to color the plot by
  -plot_axes A,B,... the axes to plot, counted from 1

For dislocations:
  A row of S is x1,y1,z1,x2,y2,z2,bx,by,bz, and a row of FORCES is the force on
  the first end and on the second. A stress is xx,yy,zz,yz,xz,xy.
  S may also be a ParaDiS data file.
  -applied_stress XX,YY,ZZ,YZ,XZ,XY   adds to the forces
  -targets T -stress F   writes the network's stress at the points T
  -energy            prints the energy, which -report has too
  Forces and stress go to ParaView under a name that ends in .vtu or .vtk.

It runs on any number of ranks, under mpiexec.
PETSc's and SLEPc's options pass through, such as -mat_view, -log_view and
-eps_type. `farfield COMMAND -help` lists them.

Exit status: 0 success; 2 bad usage or input; 3 tolerance missed or no
convergence (the result is written all the same); 1 anything else.
)";

}  // namespace farfield::cli
