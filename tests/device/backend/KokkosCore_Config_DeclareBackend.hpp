// Comes before Kokkos 3.4's own file on the include path, and adds the mock GPU to its back ends.
#pragma once
#include_next <KokkosCore_Config_DeclareBackend.hpp>

#include "mock_launches.hpp"
#include "mock_spaces.hpp"
#include "mock_teams.hpp"
