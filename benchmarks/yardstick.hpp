#pragma once

/// Pairs a second of a plain, compiler-vectorised direct sum of 1/r on all threads. Times are given
/// in Y: seconds × this ÷ points, which carries from one machine to another better than seconds do.
double yardstick_rate();
