// The C++ interface, which needs no PETSc.
#pragma once

#include "farfield/error.hpp"
#include "farfield/functor.hpp"
#include "farfield/kernel.hpp"
#include "farfield/math.hpp"
#include "farfield/operator.hpp"
#include "farfield/settings.hpp"
#include "farfield/version.h"
