#include "base/spelling.hpp"

#include <algorithm>
#include <cctype>

#include "base/fail.hpp"

namespace farfield {
namespace {

/// Insertions, deletions, changes and swaps of neighbours, with case ignored.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
           std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string closest(const std::string& word, const std::vector<std::string>& choices) {
  constexpr std::size_t too_far = 3;
  std::string best;
  std::size_t least = too_far;
  for (const std::string& choice : choices) {
    const std::size_t shorter = std::min(word.size(), choice.size());
    // One word that starts the other, as in -tolerance for -tol, counts as two edits.
    const bool prefix = shorter >= 4 && word.compare(0, shorter, choice, 0, shorter) == 0;
    const std::size_t distance = std::min(edit_distance(word, choice), prefix ? 2 : too_far);
    if (distance < least && 2 * distance <= shorter) {
      least = distance;
      best = choice;
    }
  }
  return best;
}

std::string joined(const std::vector<std::string>& words) {
  std::string result;
  for (const std::string& word : words) result += (result.empty() ? "" : ", ") + word;
  return result;
}

void reject_unknown(const std::string& what, const std::string& word,
                    const std::vector<std::string>& choices) {
  const std::string guess = closest(word, choices);
  if (!guess.empty()) reject("unknown ", what, " '", word, "'; did you mean '", guess, "'?");
  reject("unknown ", what, " '", word, "'; the choices are ", joined(choices));
}

}  // namespace farfield
