// Copies boxes of values between ranks, with one message for each neighbour.
#pragma once

#include <span>
#include <vector>

#include "state/state.hpp"

namespace mhd {

class Halo {
 public:
  /// Cells of this block that a message carries. Faces come with the last one included.
  struct Route {
    int peer = 0;
    int tag = 0;
    Box cells;
    /// Axes along which the last face is left out.
    AxisSet open = 0;
  };

  explicit Halo(const Grid& grid) : grid_(grid) {}

  /// Fills the ghosts along axis d that belong to another rank, for the cells `span` across it.
  void exchange(std::span<const Variable> variables, int d, const Box& span, int depth);

  /// `sources[v]` is sent along the outgoing routes and lands in `targets[v]` on incoming ones.
  void transfer(std::span<const Variable> sources, const std::vector<Route>& outgoing,
                std::span<const Variable> targets, const std::vector<Route>& incoming);

 private:
  const Grid& grid_;
  std::vector<Message> sent_, received_;
};

}  // namespace mhd
