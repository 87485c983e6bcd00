#include "terms/flow/open_ends.hpp"

#include "physics/entering_waves.hpp"

namespace mhd {
namespace {

/// The most by which a ghost is drawn from the last cell: in e-folds, and as a share of the fast
/// speed. Its signals then stay near those that set the step.
constexpr double kMostChange = 0.5;
/// Entering waves are drawn back this many times while they would cross a scale height or a radius.
/// The forces there push them about once.
constexpr double kPullsPerScale = 4;
/// A change of the entropy counts in full from this size on. Its truncation error in a small wave
/// must not loosen the hold on that wave.
constexpr double kNotableEntropy = 0.1;
/// Cells that differ by less than this share are the same but for round-off.
constexpr double kRoundOff = 1e-13;

/// The logarithm of a / b to third order, and never more than 2 in size.
MHD_INLINE Lanes folds(const Lanes& a, const Lanes& b) { return 2.0 * (a - b) / (a + b); }

MHD_INLINE Lanes lane_numbers() {
  static constexpr std::array<double, 8> kNumbers{0, 1, 2, 3, 4, 5, 6, 7};
  return load(kNumbers.data());
}

MHD_INLINE LaneMask differ(const CellLanes& a, const CellLanes& b, const Lanes& signal) {
  const Lanes step = abs(a.v[0] - b.v[0]) + abs(a.v[1] - b.v[1]) + abs(a.v[2] - b.v[2]);
  return abs(a.rho - b.rho) > kRoundOff * a.rho ||
         square(step) > square(kRoundOff) * (dot(a.v, a.v) + square(signal));
}

/// The part of a row that lies in a box.
Box row_within(const Index& start, int count, const Box& box) {
  return intersection(row_in_plane(start, count, 1, start[1]), box);
}

}  // namespace

OpenEnds::OpenEnds(const Tile& tile) : tile_(tile), faces_(tile.supply.take(kPitch)) {
  const Grid& grid = tile.block.grid;
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      const SideSettings& given = grid.axis(d).sides[side];
      if (grid.at_boundary(d, side) && given.base == BoundaryType::copy &&
          (given.open || !given.sets_field()))
        ends_.push_back({d, side, side * grid.cells(d), !given.sets_field(), given.diode});
    }
  }
}

void OpenEnds::fill(const State& state, const Index& start, int count, double* row) const {
  const auto for_ends = [&](const auto& visit) {
    for (const End& end : ends_) {
      const Box ghosts = row_within(start, count,
                                    tile_.block.grid.ghost_slab(tile_.extent.grown(0, 1, 0),
                                                                end.axis, end.side, tile_.ghosts));
      if (!ghosts.empty()) visit(end, ghosts.lo, ghosts.size(0), row + (ghosts.lo[0] - start[0]));
    }
  };
  // A corner takes the changes of both ends, so neither may overwrite the other's.
  for_ends([&](const End& end, const Index& first, int ghosts, double* cells) {
    if (end.copies_field && tile_.block.model.staggered) level(end, state, first, ghosts, cells);
  });
  for_ends([&](const End& end, const Index& first, int ghosts, double* cells) {
    // The corners at the two ends of a row are each a part of their own.
    const int last = first[0] + ghosts - 1;
    const std::array cuts{first[0],
                          std::clamp(copied_cell(tile_.block.grid, first)[0], first[0], last + 1),
                          std::clamp(copied_cell(tile_.block.grid, placed(first, 0, last))[0] + 1,
                                     first[0], last + 1),
                          last + 1};
    for (const AmbientEnd& ambient : tile_.stage->ambient) {
      for (size_t n = 0; n < 3 && ambient.axis == end.axis && ambient.side == end.side; ++n)
        surround(end, ambient, state, placed(first, 0, cuts[n]), cuts[n + 1] - cuts[n],
                 cells + (cuts[n] - first[0]));
    }
  });
  for_ends([&](const End& end, const Index& /*first*/, int ghosts, double* cells) {
    for (int i = 0; end.diode && i < ghosts; ++i) {
      double& speed = cells[i + (cell_slot::v + end.axis) * kPitch];
      speed = end.side == 0 ? std::min(speed, 0.0) : std::max(speed, 0.0);
    }
    for (int i = 0; tile_.emf == Emf::uct_contact && i < ghosts; i += kLanes) {
      const auto v = [&](int a) { return get(cells + i, cell_slot::v + a); };
      const auto field = [&](int a) { return get(cells + i, cell_slot::B + a); };
      for (int a = 0; a < 3; ++a)
        put(cells + i, cell_slot::emf + a,
            v(after_next(a)) * field(next(a)) - v(next(a)) * field(after_next(a)));
    }
  });
}

/// Gives the ghosts the normal field of the end. Their own has no divergence, and so grows with the
/// cells' aspect ratio to signals too fast for the step.
void OpenEnds::level(const End& end, const State& state, const Index& first, int count,
                     double* cells) const {
  const double* normal = state.B[end.axis].at(placed(first, end.axis, end.plane));
  double* out = cells + (cell_slot::B + end.axis) * kPitch;
  for (int i = 0; i < count; ++i) out[i] = normal[end.axis == 0 ? 0 : i];
}

/// The cells that lie `depth` within an end, before the ghosts from `ghost` on.
MHD_INLINE CellLanes OpenEnds::inside(const End& end, const State& state, const Index& ghost,
                                      int depth) const {
  const Index near = copied_cell(tile_.block.grid, ghost);
  const Index at = placed(near, end.axis, end.side == 0 ? depth : end.plane - 1 - depth);
  CellLanes cell = CellRow(tile_.block.grid, tile_.block.model, state, at)(0);
  if (near[0] == ghost[0]) return cell;
  const auto spread = [](Lanes& value) { value = unpack(value)[0]; };
  spread(cell.rho);
  spread(cell.p);
  for (int a = 0; a < 3; ++a) {
    spread(cell.v[a]);
    spread(cell.B[a]);
  }
  return cell;
}

[[gnu::flatten]] void OpenEnds::surround(const End& end, const AmbientEnd& ambient,
                                         const State& state, const Index& first, int count,
                                         double* cells) const {
  const FlowStage& stage = *tile_.stage;
  const Model& model = tile_.block.model;
  const std::array axes{end.axis, next(end.axis), after_next(end.axis)};
  const std::array<double, 3> outward{2.0 * end.side - 1, 1, 1};
  for (int i = 0; i < count; i += kLanes) {
    const Index at = moved(first, 0, i);
    const auto own = [&](int slot) { return get(cells + i, slot); };
    const auto wanted = [&](int slot) { return load(ambient.at(at, slot)); };
    const auto rise = [&](int slot) { return wanted(ambient_slot::rise + slot); };
    const CellLanes last = inside(end, state, at, 0);
    const Lanes mobility = 1.0 / (stage.inertia ? last.rho + load(stage.inertia.at(at)) : last.rho);
    // A barotropic gas can have no sound at all.
    const Lanes modulus = model.ideal ? model.gamma * last.p
                          : tile_.isothermal
                              ? last.rho * own(cell_slot::p)
                              : max(last.rho * own(tile_.adiabat_value), 1e-30 * own(cell_slot::p));
    // A field that formulas give is not this end's to change.
    const Lanes per_field = end.copies_field ? sqrt(mobility) : Lanes(0.0);
    LaneVector alfven;
    LaneVector ambient_alfven;
    Disturbance gap;
    for (int n = 0; n < 3; ++n) {
      const int a = axes[n];
      alfven[n] = outward[n] * per_field * last.B[a];
      ambient_alfven[n] = per_field * wanted(ambient_slot::B + a);
      gap.velocity[n] = outward[n] * (wanted(ambient_slot::v + a) - last.v[a]);
      gap.strain[n] = n == 0 ? Lanes(0.0) : ambient_alfven[n] - alfven[n];
    }
    const Lanes speed = outward[0] * last.v[end.axis];
    const Lanes sound = sqrt(modulus * mobility);
    const EnteringWaves waves(speed, sound, alfven);
    const LaneMask slow = first_lanes(count - i) && speed < waves.fast();
    if (!xsimd::any(slow)) continue;

    // The entropy may have changed in place, by cooling, or with the gas that has arrived. So the
    // ambient gas has either its first density or its first pressure, or lies between.
    const Lanes by_density = folds(wanted(ambient_slot::rho), last.rho);
    const Lanes by_pressure =
        model.ideal ? folds(wanted(ambient_slot::p), last.p) / model.gamma : by_density;
    const Lanes entropy = by_density - by_pressure;
    const Lanes leeway = entropy * min(abs(entropy) * (1 / kNotableEntropy), Lanes(1.0));
    gap.strain[0] =
        waves.quietest_compression(gap, sound * (by_pressure + leeway), sound * by_pressure);
    const Lanes profile = min(4.0 * (1.0 - speed / waves.fast()), Lanes(1.0));
    // Where the last two cells are the same, the axis is a direction of symmetry, and a copy is
    // exact.
    const CellLanes second = inside(end, state, at, 1);
    const Lanes share = max(waves.surplus(gap), kPullsPerScale * wanted(ambient_slot::steepness));
    const Lanes pull = choose(differ(last, second, sound), min(share, Lanes(1.0)), 0.0);

    const CellLanes third = inside(end, state, at, 2);
    const Lanes layer =
        end.axis > 0 ? Lanes(std::abs(at[end.axis] - (end.plane - end.side)))
                     : abs(lane_numbers() + static_cast<double>(at[0] - (end.plane - end.side)));
    const auto onward = [&](const Lanes& near, const Lanes& far, int slot) {
      const Lanes a = layer * near - rise(slot);
      const Lanes b = 2.0 * (layer * far - rise(slot));
      return profile * min(max(a, min(b, Lanes(0.0))), max(b, Lanes(0.0)));
    };
    Disturbance slope;
    slope.strain[0] =
        model.ideal ? sound / model.gamma *
                          onward(folds(last.p, second.p), folds(second.p, third.p), ambient_slot::p)
                    : sound * onward(folds(last.rho, second.rho), folds(second.rho, third.rho),
                                     ambient_slot::rho);
    for (int n = 0; n < 3; ++n) {
      const int a = axes[n];
      slope.velocity[n] = outward[n] * onward(last.v[a] - second.v[a], second.v[a] - third.v[a],
                                              ambient_slot::v + a);
      if (n > 0)
        slope.strain[n] = per_field * onward(last.B[a] - second.B[a], second.B[a] - third.B[a],
                                             ambient_slot::B + a);
    }

    const Disturbance wave = waves.joined(gap, pull, slope);
    const Lanes compression = wave.strain[0] / sound;
    const Lanes contact = pull * waves.entering_share(speed) * entropy;
    const Lanes largest =
        max(abs(compression) + abs(contact),
            sqrt(dot(wave.velocity, wave.velocity) + dot(wave.strain, wave.strain)) / waves.fast());
    const Lanes kept = min(kMostChange / largest, Lanes(1.0));

    const auto set = [&](int slot, const Lanes& value) {
      store_where(slow, cells + i + slot * kPitch, value);
    };
    const Lanes rho = own(cell_slot::rho);
    const Lanes p = own(cell_slot::p);
    const Lanes denser =
        rho * xsimd::exp(profile * rise(ambient_slot::rho) + kept * (compression + contact));
    set(cell_slot::rho, denser);
    if (model.ideal) {
      const Lanes squeeze = profile * rise(ambient_slot::p) / model.gamma + kept * compression;
      set(cell_slot::p, p * xsimd::exp(model.gamma * squeeze));
      if (stage.adiabat.from)
        set(tile_.adiabat_value, own(tile_.adiabat_value) * xsimd::exp(squeeze));
    } else if (!tile_.isothermal) {
      set(cell_slot::p, max(p + own(tile_.adiabat_value) * (denser - rho),
                            0.5 * p * min(denser / rho, Lanes(1.0))));
    }
    // A field that has faded has no more of a gradient.
    const Lanes field_left = min(
        sqrt(ratio_or_zero(dot(alfven, alfven), dot(ambient_alfven, ambient_alfven))), Lanes(1.0));
    for (int n = 0; n < 3; ++n) {
      const int a = axes[n];
      set(cell_slot::v + a, own(cell_slot::v + a) + (profile * rise(ambient_slot::v + a) +
                                                     kept * outward[n] * wave.velocity[n]));
      if (n > 0 && end.copies_field)
        set(cell_slot::B + a,
            own(cell_slot::B + a) + (profile * field_left * rise(ambient_slot::B + a) +
                                     kept * wave.strain[n] / per_field));
    }
  }
}

bool OpenEnds::mark_inflow(int d, int side, const Index& start, const RiemannRow& row,
                           double* shares) const {
  bool any = false;
  for (const End& end : ends_) {
    if (!end.diode || end.axis != d || end.side != side) continue;
    for_each(row_in_plane(start, row.count, d, end.plane), [&](const Index& at) {
      const int i = at[0] - start[0];
      if ((2 * side - 1) * row.flux[i + flux_slot::mass * kPitch] >= 0) return;
      if (!std::exchange(any, true)) std::fill_n(shares, padded(row.count), 0.0);
      shares[i] = 1;
    });
  }
  return any;
}

bool OpenEnds::mark_ambient(int d, const Index& start, int count, double* shares) const {
  bool any = false;
  for (const AmbientEnd& end : tile_.stage->ambient) {
    const Box faces = row_in_plane(start, count, d, end.side * tile_.block.grid.cells(d));
    if (end.axis != d || faces.empty()) continue;
    if (!std::exchange(any, true)) std::fill_n(shares, padded(count), 0.0);
    std::fill_n(shares + (faces.lo[0] - start[0]), faces.size(0), 1.0);
  }
  return any;
}

const double* OpenEnds::normal_field(int d, const Index& start, int count) const {
  const Grid& grid = tile_.block.grid;
  const Field& field = tile_.stage->from.B[d];
  const double* row = field.at(start);
  // Beyond its own ends, the cells have another normal field than their faces.
  std::array inside{INT32_MIN, INT32_MAX};
  for (const End& end : ends_) {
    if (end.axis == d) inside.at(end.side) = end.plane - end.side;
  }
  for (const AmbientEnd& ambient : tile_.stage->ambient) {
    const Box faces = row_within(start, count, ambient.ghosts.grown(d, -1, 0));
    if (ambient.axis == d || faces.empty() || !tile_.block.model.staggered) continue;
    if (row != faces_.get())
      std::copy_n(std::exchange(row, faces_.get()), padded(count), faces_.get());
    const auto change = [&](const Index& cell) {
      return *tile_.primitives.at(cell, cell_slot::B + d) -
             0.5 * (field[cell] + field[grid.step(cell, d, 1)]);
    };
    for_each(faces, [&](const Index& at) {
      if (at[d] < inside[0] || at[d] - 1 > inside[1]) return;
      faces_.get()[at[0] - start[0]] =
          field[at] + 0.5 * (change(placed(at, d, std::max(at[d] - 1, inside[0]))) +
                             change(placed(at, d, std::min(at[d], inside[1]))));
    });
  }
  return row;
}

}  // namespace mhd
