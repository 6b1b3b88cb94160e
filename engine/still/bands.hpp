#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/field/field.hpp"
#include "engine/job/job.hpp"

namespace hadal::detail {

// How a picture is cut into bands of whole tiles: about two dozen, or more if they would grow large.
class BandLayout {
 public:
  BandLayout(int width, int height);

  [[nodiscard]] int count() const { return (height_ + rows_ - 1) / rows_; }
  [[nodiscard]] Rows rows(int band) const;
  [[nodiscard]] std::vector<int> all() const;
  // Of the largest band.
  [[nodiscard]] std::int64_t pixels() const { return std::int64_t{width_} * rows(0).count; }

 private:
  int width_;
  int height_;
  int rows_;
};

// How many bands of this size to work on at once: enough to keep all threads busy, in modest memory. At least one.
int bands_at_once(std::int64_t band_bytes, std::int64_t memory);

// `make` runs on several bands at once, each with a job for its own progress, and may use more threads itself.
// `store` gets one band at a time, in the order of the list.
void make_bands(std::span<const int> bands, int at_once, const std::function<std::string(int, const Job&)>& make,
                const std::function<void(int, std::string)>& store, const Job& job);

}  // namespace hadal::detail
