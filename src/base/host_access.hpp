// What the host's code sees of arrays in Space's memory: the arrays themselves, or else copies.
#pragma once

#include "base/views.hpp"

namespace farfield {

template <class Value>
class HostAccess {
 public:
  HostAccess(Value* data, std::size_t size) : original_(data, data ? size : 0) {
    host_ = to_host(original_);
  }
  Value* data() const { return host_.data(); }
  void write_back() const { Kokkos::deep_copy(original_, host_); }

 private:
  Borrowed<Value> original_;
  Kokkos::View<Value*, Kokkos::HostSpace> host_;
};

class HostPoints {
 public:
  HostPoints(const detail::Points& points, std::ptrdiff_t count)
      : host_(points.coordinates, (points.dimension - 1) * points.stride + count),
        points_{host_.data(), points.stride, points.dimension} {}

  operator const detail::Points&() const { return points_; }  // implicit: it stands for the points

 private:
  HostAccess<const double> host_;
  detail::Points points_;
};

/// Sums in one direction, with that many columns of weights and of sums.
class HostPairSums {
 public:
  HostPairSums(const detail::PairSums& job, int weight_columns, int sum_columns)
      : rows_(job.rows.points, job.rows.points.stride),
        columns_(job.columns.points, job.columns.points.stride),
        tasks_(job.tasks, job.task_count),
        ranges_(job.ranges, job.range_count),
        weights_(job.columns.weights, weight_columns * job.columns.points.stride),
        sums_(job.rows.sums, sum_columns * job.rows.points.stride),
        job_{{rows_, nullptr, sums_.data()},
             {columns_, weights_.data(), nullptr},
             tasks_.data(),
             job.task_count,
             ranges_.data(),
             job.range_count} {}

  const detail::PairSums& job() const { return job_; }
  void write_back() const { sums_.write_back(); }

 private:
  HostPoints rows_;
  HostPoints columns_;
  HostAccess<const detail::Task> tasks_;
  HostAccess<const Range> ranges_;
  HostAccess<const double> weights_;
  HostAccess<double> sums_;
  detail::PairSums job_;
};

}  // namespace farfield
