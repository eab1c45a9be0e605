// A dislocation network on the tests' plain vectors.
#pragma once

#include "core/fixture.hpp"
#include "dislocations/network.hpp"
#include "support/dislocations.hpp"

namespace test {

namespace dd = farfield::dislocations;

/// Takes and gives whole tables on every rank, and hands the library each rank's part.
class Lines {
 public:
  Lines(const Cloud& segments, const Solid& solid, Settings settings = with(Method::direct, 1e-10),
        dd::StressScheme scheme = dd::StressScheme::shifted)
      : count_(segments.size()),
        material_{solid.mu, solid.nu, solid.core},
        settings_(std::move(settings)),
        scheme_(scheme) {
    farfield::initialize(world());
    comm_.collectively([&] { network_.emplace(comm_, own_rows(segments)); });
  }

  /// As DNETSetSegments does, for as many segments.
  void move_to(const Cloud& segments) {
    const auto plans = network_->plans;
    comm_.collectively([&] { network_.emplace(comm_, own_rows(segments)); });
    network_->plans = plans;
  }

  Values forces(const dd::Stress& applied = {}) {
    return whole(count_, [&] { return network_->forces(material_, applied, settings_, scheme_); });
  }
  Values stress(const Cloud& points) {
    return whole(points.size(),
                 [&] { return network_->stress(material_, own_rows(points), settings_, scheme_); });
  }
  double energy() {
    return run([&] { return network_->energy(material_, settings_); })[0];
  }
  std::string warning() const { return network_->conservation_warning().value_or(""); }

  farfield::Report report;

 private:
  static farfield::PointList own_rows(const Cloud& rows) {
    const Part part = own_part(rows.size());
    return farfield::list_of(rows.coordinates, rows.dimension).part(part.first, part.size());
  }

  Values run(const std::function<dd::Result()>& sum) {
    dd::Result result;
    comm_.collectively([&] { result = sum(); });
    report = result.report;
    return result.values;
  }

  Values whole(int count, const std::function<dd::Result()>& sum) {
    const Values own = run(sum);
    Values all(std::size_t{6} * count);
    std::copy(own.begin(), own.end(), all.begin() + 6L * own_part(count).first);
    sum_over_ranks(all);
    return all;
  }

  farfield::Communicator comm_{world()};
  int count_;
  dd::Material material_;
  Settings settings_;
  dd::StressScheme scheme_;
  std::optional<dd::Network> network_;
};

}  // namespace test
