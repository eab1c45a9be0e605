"""Dense kernel matrices at linear cost, from points, a kernel and a tolerance."""

from farfield import _core
from farfield._decompositions import Eigenpairs, Embedding, SingularTriplets, eig, mds, sample, svd
from farfield._matrix import KernelMatrix, Report, thread_count
from farfield._regressor import KernelRegressor
from farfield._warnings import FarfieldWarning

__version__: str = _core.version

__all__ = [
    "Eigenpairs",
    "Embedding",
    "FarfieldWarning",
    "KernelMatrix",
    "KernelRegressor",
    "Report",
    "SingularTriplets",
    "eig",
    "mds",
    "sample",
    "svd",
    "thread_count",
]
