// Kokkos's parallel loops and reductions, as launches on the mock GPU.
#pragma once

#include <KokkosExp_MDRangePolicy.hpp>
#include <impl/Kokkos_FunctorAnalysis.hpp>

#include "mock_teams.hpp"

namespace Kokkos::Impl {

template <class Tag, class Functor, class... Arguments>
void mock_call(const Functor& functor, Arguments&&... arguments) {
  if constexpr (std::is_void_v<Tag>) {
    functor(arguments...);
  } else {
    functor(Tag(), arguments...);
  }
}

/// As on a GPU, the closure is copied bit by bit.
template <class Closure>
void mock_launch(const Closure& closure, const mock::Shape& shape) {
  mock::launch(&closure, sizeof closure, shape, [](const void* self, const mock::Thread& at) {
    static_cast<const Closure*>(self)->run(at);
  });
}

template <class Functor, class... Traits>
class ParallelFor<Functor, RangePolicy<Traits...>, Mock> {
 public:
  using Policy = RangePolicy<Traits...>;
  const Functor functor;
  const Policy policy;
  ParallelFor(const Functor& f, const Policy& p) : functor(f), policy(p) {}
  void execute() const { mock_launch(*this, {std::int64_t(policy.end() - policy.begin())}); }
  void run(const mock::Thread& at) const {
    mock_call<typename Policy::work_tag>(functor,
                                         typename Policy::member_type(policy.begin() + at.team));
  }
};

template <class Functor, class... Traits>
class ParallelFor<Functor, MDRangePolicy<Traits...>, Mock> {
 public:
  using Policy = MDRangePolicy<Traits...>;
  const Functor functor;
  const Policy policy;
  ParallelFor(const Functor& f, const Policy& p) : functor(f), policy(p) {}
  void execute() const {
    std::int64_t count = 1;
    for (int d = 0; d < Policy::rank; ++d) count *= policy.m_upper[d] - policy.m_lower[d];
    mock_launch(*this, {count});
  }
  void run(const mock::Thread& at) const {
    std::array<typename Policy::index_type, Policy::rank> index;
    std::int64_t rest = at.team;
    for (int d = 0; d < Policy::rank; ++d) {
      const std::int64_t extent = policy.m_upper[d] - policy.m_lower[d];
      index[d] = policy.m_lower[d] + rest % extent;
      rest /= extent;
    }
    std::apply([&](auto... i) { mock_call<typename Policy::work_tag>(functor, i...); }, index);
  }
};

template <class Functor, class... Traits>
class ParallelFor<Functor, TeamPolicy<Traits...>, Mock> {
 public:
  const Functor functor;
  const mock::Shape shape;
  ParallelFor(const Functor& f, const TeamPolicy<Traits...>& p) : functor(f), shape(p.shape) {}
  void execute() const { mock_launch(*this, shape); }
  void run(const mock::Thread& at) const { functor(MockTeam{at, shape}); }
};

/// Reduces one scalar to the host. One item does all the work, from the last index to the first.
template <class Functor, class Reducer, class... Traits>
class ParallelReduce<Functor, RangePolicy<Traits...>, Reducer, Mock> {
 public:
  using Policy = RangePolicy<Traits...>;
  using Value =
      typename FunctorAnalysis<FunctorPatternInterface::REDUCE, Policy, Functor>::value_type;
  const Functor functor;
  const Policy policy;
  Value* result;
  mutable Value sum{};

  template <class Result>
  ParallelReduce(const Functor& f, const Policy& p, const Result& to) : functor(f), policy(p) {
    if constexpr (is_view<Result>::value) {
      result = to.data();
    } else {
      result = to.view().data();
      to.init(sum);
    }
  }
  void execute() const {
    mock_launch(*this, {1});
    mock::read_back(result,
                    reinterpret_cast<const char*>(&sum) - reinterpret_cast<const char*>(this),
                    sizeof sum);
  }
  void run(const mock::Thread&) const {
    for (auto i = policy.end(); i-- > policy.begin();)
      mock_call<typename Policy::work_tag>(functor, i, sum);
  }
};

}  // namespace Kokkos::Impl
