#include "boundary/halo.hpp"

namespace mhd {
namespace {

Box points_of(const Grid& grid, const Halo::Route& route, const Variable& variable) {
  return grid.points(route.cells, variable.location & ~route.open);
}

/// Calls `visit(values, position in the message, count)` for each row.
template <class Visit>
void walk(const Grid& grid, std::span<const Variable> variables, const Halo::Route& route,
          const Visit& visit) {
  size_t position = 0;
  for (const Variable& variable : variables) {
    const Box box = points_of(grid, route, variable);
    for_rows(box, [&](const Index& start) {
      visit(variable.values.at(start), position, box.size(0));
      position += box.size(0);
    });
  }
}

}  // namespace

void Halo::exchange(std::span<const Variable> variables, int d, const Box& span, int depth) {
  const Decomposition& blocks = grid_.decomposition();
  const int count = blocks.blocks()[d];
  if (count == 1) return;
  const Index own = blocks.block_of(grid_.communicator().rank());
  const int n = grid_.cells(d);
  std::vector<Route> outgoing;
  std::vector<Route> incoming;
  for (int side = 0; side < 2; ++side) {
    if (grid_.at_boundary(d, side)) continue;
    const int peer = blocks.rank_of(placed(own, d, (own[d] + count + 2 * side - 1) % count));
    // A face that two blocks share takes the upper block's value, as it does on a single rank.
    if (side == 0) {
      outgoing.push_back({peer, 0, span.with(d, 0, depth)});
      incoming.push_back({peer, 1, span.with(d, -depth, 0), face(d)});
    } else {
      outgoing.push_back({peer, 1, span.with(d, n - depth, n), face(d)});
      incoming.push_back({peer, 0, span.with(d, n, n + depth)});
    }
  }
  transfer(variables, outgoing, variables, incoming);
}

void Halo::transfer(std::span<const Variable> sources, const std::vector<Route>& outgoing,
                    std::span<const Variable> targets, const std::vector<Route>& incoming) {
  const auto prepare = [&](std::vector<Message>& messages, const std::vector<Route>& routes) {
    if (messages.size() < routes.size()) messages.resize(routes.size());
    for (size_t m = 0; m < routes.size(); ++m) {
      size_t size = 0;
      for (const Variable& v : sources) size += points_of(grid_, routes[m], v).count();
      messages[m].peer = routes[m].peer;
      messages[m].tag = routes[m].tag;
      messages[m].data.resize(size);
    }
    return std::span(messages).first(routes.size());
  };
  const auto sent = prepare(sent_, outgoing);
  const auto received = prepare(received_, incoming);
  for (size_t m = 0; m < sent.size(); ++m) {
    walk(grid_, sources, outgoing[m], [&](const double* row, size_t position, int count) {
      std::copy_n(row, count, &sent[m].data[position]);
    });
  }
  grid_.communicator().exchange(sent, received);
  for (size_t m = 0; m < received.size(); ++m) {
    walk(grid_, targets, incoming[m], [&](double* row, size_t position, int count) {
      std::copy_n(&received[m].data[position], count, row);
    });
  }
}

}  // namespace mhd
