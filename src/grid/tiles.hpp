// The boxes of launches that do not simply cover a block.
#pragma once

#include "grid/field.hpp"
#include "grid/loop.hpp"

namespace mhd {

/// For a kernel whose place is the number of an entry in a list.
template <class List>
Box places_in(const List& list) {
  return {{}, {static_cast<int>(list.size()), 1, 1}};
}

/// For launches that hand values on at the same points, with work of the host between them. The CPU
/// takes one row at a time, so that those values stay in the cache. A GPU takes the whole box.
template <class Visit>
void for_tiles(const Box& box, const Visit& visit) {
  if (emulates_device) return visit(box);
  for_rows(box, [&](const Index& start) { visit(box.layer(1, start[1]).layer(2, start[2])); });
}

/// A field whose values last for one tile of the box.
inline Field tile_scratch(const Box& box) {
  if (emulates_device) return Field(box);
  return Field(box.layer(1, 0).layer(2, 0)).spread_along(1).spread_along(2);
}

}  // namespace mhd
