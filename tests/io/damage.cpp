#include <random>

#include "fuzz/readers.hpp"
#include "support/catch.hpp"

TEST_CASE("a damaged file is read or refused, and nothing else", "[io]") {
  using namespace std::string_literals;
  const std::string alphabet = "\0\1\xFF,;\t\n\"' 09([:#"s;
  std::mt19937 random(1);
  for (const std::string& sample : test::sample_files()) {
    CAPTURE(sample);
    REQUIRE(test::try_readers(sample) > 0);
    for (int round = 0; round < 200; ++round) {
      std::string bytes = sample;
      for (int k = 0; k <= round % 3; ++k)
        bytes[random() % bytes.size()] = alphabet[random() % alphabet.size()];
      if (round % 4 == 0) bytes.resize(random() % bytes.size());
      CAPTURE(bytes);
      REQUIRE_NOTHROW(test::try_readers(bytes));
    }
  }
}
