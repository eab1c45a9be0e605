// GCC's -fsanitize=thread puts a call before each access to memory. This file answers those calls,
// in place of the sanitizer's own library, and so must be compiled without that flag.
#include "races.hpp"

#include <algorithm>
#include <cstdint>

#include "failure.hpp"
#include "memory.hpp"

namespace mock {
namespace {

struct Accessor {
  /// Teams are numbered from 1, through all launches.
  std::uint64_t team : 32;
  /// The barriers that the team has passed.
  std::uint64_t phase : 21;
  std::uint64_t rank : 11;
};

struct WordRecord {
  Accessor writer;
  Accessor reader;
};

constexpr std::size_t word_bytes = 4;
constexpr unsigned nobody = 0;
constexpr unsigned out_of_bounds = ~0U;
/// The rank of a reader that stands for more than one thread.
constexpr unsigned several_threads = 2047;

WordRecord* records = nullptr;
Accessor current{};
unsigned first_team_of_launch = 0;
const char* launch_closure = nullptr;
std::size_t closure_bytes = 0;

WordRecord* record_of(const void* address) { return records + device_offset(address) / word_bytes; }
std::size_t words_in(std::size_t bytes) { return (bytes + word_bytes - 1) / word_bytes; }

void mark(const char* data, std::size_t bytes, unsigned team) {
  std::fill_n(record_of(data), words_in(bytes), WordRecord{{team, 0, 0}, {}});
}

bool is_unordered(Accessor other) {
  return other.team >= first_team_of_launch &&
         (other.team != current.team ||
          (other.phase == current.phase && other.rank != current.rank));
}

template <bool Writes>
void check_access(const void* address, std::size_t bytes) {
  if (!is_on_device(address) || !kernel_is_running()) return;
  if (std::size_t(static_cast<const char*>(address) - launch_closure) < closure_bytes) return;
  WordRecord* first = record_of(address);
  for (WordRecord* word = first; word < first + words_in(bytes); ++word) {
    if (word->writer.team == out_of_bounds) die("an access out of bounds", address);
    if (is_unordered(word->writer) || (Writes && is_unordered(word->reader)))
      die("a race", address);
    if (Writes) {
      word->writer = current;
    } else if (!is_unordered(word->reader)) {
      word->reader = current;
    } else if (word->reader.team == current.team) {
      word->reader.rank = several_threads;
    }
  }
}

}  // namespace

void start_race_check() {
  records = reinterpret_cast<WordRecord*>(map_pages(words_in(device_bytes) * sizeof(WordRecord)));
}

void mark_untouched(const char* data, std::size_t bytes) { mark(data, bytes, nobody); }

void mark_out_of_bounds(const char* data, std::size_t bytes) { mark(data, bytes, out_of_bounds); }

void require_in_bounds(const void* data, std::size_t bytes) {
  if (!is_on_device(data)) return;
  const auto is_outside = [](const WordRecord& word) { return word.writer.team == out_of_bounds; };
  if (std::any_of(record_of(data), record_of(data) + words_in(bytes), is_outside))
    die("a copy out of bounds", data);
}

void begin_launch(const char* closure, std::size_t bytes) {
  first_team_of_launch = current.team + 1;
  launch_closure = closure;
  closure_bytes = bytes;
}

void begin_team() { current = {current.team + 1U, 0, 0}; }

void pass_barrier() { ++current.phase; }

void switch_to_thread(int rank) { current.rank = rank; }

}  // namespace mock

#define MOCK_ACCESSES(BYTES)                                                          \
  void __tsan_read##BYTES(void* p) { mock::check_access<false>(p, BYTES); }           \
  void __tsan_write##BYTES(void* p) { mock::check_access<true>(p, BYTES); }           \
  void __tsan_unaligned_read##BYTES(void* p) { mock::check_access<false>(p, BYTES); } \
  void __tsan_unaligned_write##BYTES(void* p) { mock::check_access<true>(p, BYTES); }

// Atomic operations never race, so they are only carried out.
#define MOCK_ATOMIC_UPDATE(BITS, NAME, BUILTIN)                                                   \
  std::uint##BITS##_t __tsan_atomic##BITS##_##NAME(std::uint##BITS##_t* p, std::uint##BITS##_t v, \
                                                   int) {                                         \
    return BUILTIN(p, v, __ATOMIC_SEQ_CST);                                                       \
  }
#define MOCK_COMPARE_EXCHANGE(BITS, STRENGTH)                                                 \
  bool __tsan_atomic##BITS##_compare_exchange_##STRENGTH(                                     \
      std::uint##BITS##_t* p, std::uint##BITS##_t* old, std::uint##BITS##_t v, int, int) {    \
    return __atomic_compare_exchange_n(p, old, v, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); \
  }
#define MOCK_ATOMICS(BITS)                                                               \
  std::uint##BITS##_t __tsan_atomic##BITS##_load(std::uint##BITS##_t* p, int) {          \
    return __atomic_load_n(p, __ATOMIC_SEQ_CST);                                         \
  }                                                                                      \
  void __tsan_atomic##BITS##_store(std::uint##BITS##_t* p, std::uint##BITS##_t v, int) { \
    __atomic_store_n(p, v, __ATOMIC_SEQ_CST);                                            \
  }                                                                                      \
  MOCK_ATOMIC_UPDATE(BITS, exchange, __atomic_exchange_n)                                \
  MOCK_ATOMIC_UPDATE(BITS, fetch_add, __atomic_fetch_add)                                \
  MOCK_ATOMIC_UPDATE(BITS, fetch_sub, __atomic_fetch_sub)                                \
  MOCK_COMPARE_EXCHANGE(BITS, strong)                                                    \
  MOCK_COMPARE_EXCHANGE(BITS, weak)

extern "C" {
MOCK_ACCESSES(1)
MOCK_ACCESSES(2)
MOCK_ACCESSES(4)
MOCK_ACCESSES(8)
MOCK_ACCESSES(16)
MOCK_ATOMICS(8)
MOCK_ATOMICS(32)
MOCK_ATOMICS(64)
void __tsan_read_range(void* p, std::size_t bytes) { mock::check_access<false>(p, bytes); }
void __tsan_write_range(void* p, std::size_t bytes) { mock::check_access<true>(p, bytes); }
void __tsan_init() {}
void __tsan_vptr_update(void** /*pointer*/, void* /*value*/) {}
void __tsan_atomic_thread_fence(int /*order*/) { __sync_synchronize(); }
}
