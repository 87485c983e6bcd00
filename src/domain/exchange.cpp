#include "domain/exchange.hpp"

#include <tuple>

#include "base/dispatch.hpp"
#include "base/prefetch.hpp"
#include "grid/loop.hpp"

namespace mhd {
namespace {

/// The first value of a box, and the steps to its next row and plane.
struct Rows {
  double* first;
  std::ptrdiff_t row, plane;
};

Rows rows_in(const View& field, const Index& corner) {
  return {field.at(corner), field.stride(1), field.stride(2)};
}

/// Takes the room for a box from the front of a message.
Rows rows_in(std::span<double>& message, const Box& box) {
  const Rows rows{message.data(), box.size(0), std::ptrdiff_t{box.size(0)} * box.size(1)};
  message = message.subspan(box.count());
  return rows;
}

/// The place counts from the corner of the box.
MHD_KERNEL void copy_long_row(const Run& run, const Rows& from, const Rows& to) {
  const auto [first, j, k] = run.start;
  const double* in = from.first + (first + j * from.row + k * from.plane);
  double* out = to.first + (first + j * to.row + k * to.plane);
  const int last = run.count - kLanes;
  if (last < 0) return copy_points(in, run.count, out);
  for (const int i : Vectors{last}) store(out + i, load(in + i));
  store(out + last, load(in + last));
}

/// The place is the number of a row and of its plane, so the inner loop goes from row to row.
template <int Width>
MHD_KERNEL void copy_short_row(const Index& place, const Rows& from, const Rows& to, int first) {
  const double* in = from.first + (first + place[0] * from.row + place[1] * from.plane);
  double* out = to.first + (first + place[0] * to.row + place[1] * to.plane);
  // With a few values in each row, the time goes to waiting for memory.
  prefetch(in + 8 * from.row);
  prefetch(out + 8 * to.row);
  unroll<Width>([&](auto i) { out[i] = in[i]; });
}

/// Most boxes are small, and to pass their rows by value would take as long as to copy them.
void copy_box(const Rows& from, const Rows& to, const Box& box) {
  const int width = box.size(0);
  if (width >= kLanes)
    return launch<copy_long_row>({{}, {width, box.size(1), box.size(2)}}, from, to);
  const Box rows{{}, {box.size(1), box.size(2), 1}};
  for (int first = 0; first < width; first += 3) {
    dispatch<1, 2, 3>(std::min(width - first, 3), [&](auto count) {
      launch<copy_short_row<decltype(count)::value>>(rows, from, to, first);
    });
  }
}

using Routes = std::map<int, std::vector<Piece>>;

/// The length of the message for each peer.
std::map<int, size_t> lengths(const std::vector<Cargo>& cargo, Routes Plan::*way) {
  std::map<int, size_t> counts;
  for (const Cargo& one : cargo) {
    for (const auto& [peer, pieces] : (*one.plan).*way) {
      for (const Piece& piece : pieces) counts[peer] += piece.source.count();
    }
  }
  return counts;
}

/// Calls `visit(cargo, piece, its rows in the message)`.
template <class Visit>
void for_pieces(const std::vector<Cargo>& cargo, Routes Plan::*way, Message message,
                const Visit& visit) {
  for (const Cargo& one : cargo) {
    const Routes& routes = (*one.plan).*way;
    const auto route = routes.find(message.peer);
    if (route == routes.end()) continue;
    for (const Piece& piece : route->second) visit(one, piece, rows_in(message.data, piece.source));
  }
}

}  // namespace

Plan::Plan(int rank, const Owners& from, const Owners& to, std::vector<Piece> pieces) {
  const auto key = [](const Piece& piece) {
    return std::tuple(piece.to, piece.corner, piece.from, piece.source.count());
  };
  std::ranges::sort(pieces, {}, key);
  pieces.erase(std::unique(pieces.begin(), pieces.end(),
                           [&](const Piece& a, const Piece& b) { return key(a) == key(b); }),
               pieces.end());
  for (Piece piece : pieces) {
    if (piece.source.empty()) continue;
    const int giver = from.ranks[piece.from];
    const int taker = to.ranks[piece.to];
    piece.from -= from.first;
    piece.to -= to.first;
    if (giver == rank) {
      (taker == rank ? local : outgoing[taker]).push_back(piece);
    } else if (taker == rank) {
      incoming[giver].push_back(piece);
    }
  }
}

Exchange::Exchange(const Domain& domain, std::vector<Cargo> cargo)
    : domain_(domain), cargo_(std::move(cargo)), messages_(start()) {
  for (const Cargo& one : cargo_) {
    for (const Piece& piece : one.plan->local) {
      copy_box(rows_in(one.from[piece.from], piece.source.lo),
               rows_in(one.to[piece.to], piece.corner), piece.source);
    }
  }
}

InFlight Exchange::start() {
  const std::array counts{lengths(cargo_, &Plan::outgoing), lengths(cargo_, &Plan::incoming)};
  size_t total = 0;
  for (const auto& way : counts) {
    for (const auto& [peer, count] : way) total += count;
  }
  if (total == 0) return InFlight();
  if (auto& spare = domain_.spare_buffers(); !spare.empty()) {
    buffer_ = std::move(spare.back());
    spare.pop_back();
  }
  if (buffer_.size() < total) buffer_.resize(total);
  std::span<double> room = buffer_;
  std::vector<Message> outgoing;
  for (size_t way = 0; way < 2; ++way) {
    for (const auto& [peer, count] : counts.at(way)) {
      (way == 0 ? outgoing : incoming_).push_back({peer, room.first(count)});
      room = room.subspan(count);
    }
  }
  for (const Message& message : outgoing) {
    for_pieces(cargo_, &Plan::outgoing, message,
               [](const Cargo& one, const Piece& piece, const Rows& packed) {
                 copy_box(rows_in(one.from[piece.from], piece.source.lo), packed, piece.source);
               });
  }
  return domain_.communicator().start(outgoing, incoming_);
}

void Exchange::finish() {
  messages_.wait();
  for (const Message& message : std::exchange(incoming_, {})) {
    for_pieces(cargo_, &Plan::incoming, message,
               [](const Cargo& one, const Piece& piece, const Rows& packed) {
                 copy_box(packed, rows_in(one.to[piece.to], piece.corner), piece.source);
               });
  }
  cargo_.clear();
  if (!buffer_.empty()) domain_.spare_buffers().push_back(std::exchange(buffer_, {}));
}

}  // namespace mhd
