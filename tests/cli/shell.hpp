// The command line, run as a user runs it.
#pragma once

#include <sys/wait.h>

#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/scratch.hpp"

namespace test {

inline std::string csv(const Values& values, int columns, const std::string& header = "") {
  std::ostringstream text;
  text << header << std::setprecision(17);
  for (std::size_t k = 0; k < values.size(); ++k)
    text << values[k] << ((k + 1) % columns ? ',' : '\n');
  return text.str();
}

inline Values numbers_in(std::string text) {
  std::replace(text.begin(), text.end(), ',', ' ');
  std::istringstream stream(text);
  return {std::istream_iterator<double>(stream), {}};
}

inline int occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// A folder to run commands in.
struct Terminal : Scratch {
  int run(const std::string& arguments, const std::string& program = FARFIELD_COMMAND) {
    const int status = std::system(
        ("cd '" + path() + "' && " + program + " " + arguments + " >out 2>err").c_str());
    out = read(path("out"));
    err = read(path("err"));
    return WEXITSTATUS(status);
  }
  Values numbers(const std::string& file) const { return numbers_in(read(path(file))); }
  nlohmann::json report() const { return nlohmann::json::parse(read(path("r.json"))); }

  std::string out;
  std::string err;
};

/// The folder of the reference data, or nothing, with a note that the test is skipped.
inline std::string shared_data() {
  if (std::filesystem::exists(FARFIELD_SHARED_DATA "/expected")) return FARFIELD_SHARED_DATA;
  WARN("SKIPPED: there is no " FARFIELD_SHARED_DATA);
  return "";
}

}  // namespace test
