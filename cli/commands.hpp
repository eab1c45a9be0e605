#pragma once

namespace farfield::cli {

enum class Status { success = 0, failure = 1, bad_input = 2, missed = 3 };

Status apply();
Status fit();
Status predict();
Status eig();
Status svd();
Status sample();
Status mds();
Status dislocations();

}  // namespace farfield::cli
