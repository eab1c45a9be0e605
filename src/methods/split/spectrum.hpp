#pragma once

#include "methods/split/patch.hpp"
#include "problem/problem.hpp"

namespace farfield::split {

/// What a patch's grid is convolved with: the spectrum of its smooth part, less that of the
/// parent's if it has one, over the damping of the splines. No rank holds more than its share.
/// Collective.
lattice::EvenSpectrum smooth_spectrum(const Problem& problem, const Patch& patch,
                                      const Patch* parent, const lattice::Slabs& slabs);

}  // namespace farfield::split
