#include "boundary/shear.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// Velocities and fields slide unlimited, which keeps the stages of diffusion linear.
bool is_bounded(const Variable& variable) {
  return variable.kind == Kind::scalar || variable.kind == Kind::energy ||
         variable.kind == Kind::tracer;
}

/// The first ghost layer of a variable at an end. The faces on the end are the block's own.
int first_ghost(const Grid& grid, const Variable& variable, int side, int depth) {
  return side == 0 ? -depth : grid.points(grid.interior(), variable.location).hi[0];
}

}  // namespace

Shear::Shear(const Mesh& mesh)
    : mesh_(mesh),
      halo_(mesh.grid),
      slides_(mesh.grid.axis(0).sheared() && mesh.grid.present(mesh.grid.azimuth())),
      ring_(slides_ ? mesh.grid.cells(1) : 1),
      shift_(ring_.cells()) {
  if (!mesh.grid.axis(0).sheared()) return;
  for (int side = 0; side < 2; ++side) {
    if (mesh.grid.at_boundary(0, side)) sides_.push_back(side);
  }
}

Shear::Sheets Shear::new_sheets(const Box& box) const {
  Sheets sheets;
  for (const int side : sides_) sheets[side] = Field(box.grown(0, 0, kLanes - 1));
  return sheets;
}

void Shear::swap_ends(Sheets& sheets, const Box& box) {
  if (sides_.size() == 2) return std::swap(sheets[0], sheets[1]);
  const Decomposition& blocks = mesh_.grid.decomposition();
  const Index own = blocks.block_of(mesh_.communicator().rank());
  const std::vector route{
      Halo::Route{blocks.rank_of(placed(own, 0, blocks.blocks()[0] - 1 - own[0])), 4, box}};
  const std::array sheet{Variable{sheets[sides_[0]]}};
  halo_.transfer(sheet, route, sheet, route);
}

void Shear::carry_across(Sheets& sheets, const Box& box, int bounded) {
  swap_ends(sheets, box);
  if (!slides_) return;
  for (const int side : sides_) {
    const Field& sheet = sheets[side];
    shift_.set_distance(cells_slid(side));
    for_rows(box.layer(1, 0), [&](const Index& start) {
      for (int i = 0; i < box.size(0); i += kLanes) {
        ring_.read(sheet.at(start) + i, sheet.stride(1));
        shift_.shift(ring_, first_lanes(bounded - i));
        ring_.write(sheet.at(start) + i, sheet.stride(1));
      }
    });
  }
}

void Shear::fill(const State& state, std::span<const Variable> given, const Box& across,
                 int depth) {
  if (sides_.empty()) return;
  std::vector<Variable> variables(given.begin(), given.end());
  const auto bounded =
      std::stable_partition(variables.begin(), variables.end(), is_bounded) - variables.begin();
  Box box = mesh_.grid.points(across, kAllAxes).with(0, 0, depth * static_cast<int>(given.size()));
  if (slides_) box = box.with(1, 0, ring_.cells());
  Sheets sheets = new_sheets(box);
  for (const int side : sides_) pack(state, variables, side, across, depth, sheets[side]);
  carry_across(sheets, box, depth * static_cast<int>(bounded));
  for (const int side : sides_) {
    unpack(variables, side, across, depth, sheets[side]);
    const int first = first_ghost(mesh_.grid, {}, side, depth);
    if (state.rho) rebuild_fluid(state, side, across.with(0, first, first + depth));
  }
}

/// The layers that the other end needs, as primitive variables.
[[gnu::flatten]] void Shear::pack(const State& state, std::span<const Variable> variables, int side,
                                  const Box& across, int depth, const Field& sheet) const {
  const Grid& grid = mesh_.grid;
  int slot = 0;
  for (const Variable& variable : variables) {
    const int first = first_ghost(grid, variable, 1 - side, depth) + (2 * side - 1) * grid.cells(0);
    const bool per_mass = variable.kind == Kind::velocity || variable.kind == Kind::tracer;
    Box rows = grid.points(across, variable.location).layer(0, 0);
    if (slides_) rows = rows.with(1, 0, ring_.cells());
    for_rows(rows, [&](const Index& at) {
      for (int i = 0; i < depth; i += kLanes) {
        const Index source = placed(at, 0, first + i);
        Lanes value = load(variable.values.at(source));
        if (per_mass) value /= load(state.rho.at(source));
        if (variable.kind == Kind::energy) value = CellRow(grid, mesh_.model, state, source)(0).p;
        store(sheet.at(at) + slot + i, choose(first_lanes(depth - i), value, Lanes(0.0)));
      }
    });
    slot += depth;
  }
}

void Shear::unpack(std::span<const Variable> variables, int side, const Box& across, int depth,
                   const Field& sheet) const {
  int slot = 0;
  for (const Variable& variable : variables) {
    const int first = first_ghost(mesh_.grid, variable, side, depth);
    for_rows(mesh_.grid.points(across, variable.location).layer(0, first), [&](const Index& at) {
      const int j = slides_ && at[1] == ring_.cells() ? 0 : at[1];
      const double* from = sheet.at({slot, j, at[2]});
      for (int i = 0; i < depth; ++i) variable.values.at(at)[i] = from[i];
    });
    slot += depth;
  }
}

/// From the primitive variables that stand in the ghosts' conserved ones.
[[gnu::flatten]] void Shear::rebuild_fluid(const State& state, int side, const Box& ghosts) const {
  const int azimuth = mesh_.grid.azimuth();
  for_rows(ghosts, [&](const Index& start) {
    const CellRow row(mesh_.grid, mesh_.model, state, start);
    for (int i = 0; i < ghosts.size(0); i += kLanes) {
      const LaneMask chosen = first_lanes(ghosts.size(0) - i);
      CellLanes cell = row(i);
      cell.v = cell.momentum;
      cell.v[azimuth] += boost(side);
      if (state.energy) cell.p = load(state.energy.at(start) + i);
      row.write(i, chosen, cell);
      for (const Field& tracer : state.tracers)
        store_where(chosen, tracer.at(start) + i, cell.rho * load(tracer.at(start) + i));
    }
  });
}

std::pair<Shear::Sheets, Shear::Sheets> Shear::means(const Sheets& sheets, const Box& box) {
  const Box line = orbits(box);
  Sheets own = new_sheets(line);
  Sheets other = new_sheets(line);
  for (const int side : sides_) {
    for_each(line, [&](const Index& start) {
      double sum = 0;
      for_each(orbit_through(start), [&](const Index& at) { sum += sheets[side][at]; });
      own[side][start] = other[side][start] = sum / ring_.cells();
    });
  }
  swap_ends(other, line);
  for (const int side : sides_) {
    if (!slides_) break;
    own[side] = own[side].spread_along(1);
    other[side] = other[side].spread_along(1);
  }
  return {own, other};
}

double Shear::normal_field_mismatch(const Field& normal) {
  if (sides_.empty()) return 0;
  const double cells = slides_ ? cells_slid(1) : 0;
  const Box box = mesh_.grid.interior().layer(0, 0);
  const auto own = [&](int side, const Index& at) {
    return normal[placed(at, 0, side * mesh_.grid.cells(0))];
  };
  Sheets images = new_sheets(box);
  for (const int side : sides_)
    for_each(box, [&](const Index& at) { images[side][at] = own(side, at); });
  carry_across(images, box, 0);
  double most = 0;
  for (const int side : sides_) {
    for_each(orbits(box), [&](const Index& start) {
      double jump = 0;
      double size = 0;
      for_each(orbit_through(start), [&](const Index& at) {
        jump = std::max(jump, std::abs(images[side][at] - own(side, at)));
        size = std::max(size, std::abs(own(side, at)));
      });
      if (cells == std::round(cells) || jump > size) most = std::max(most, jump);
    });
  }
  return most;
}

void Shear::match_emf(Sheets& emf, double factor, const VectorField& faces) {
  const std::pair<Sheets, Sheets> both = means(emf, emf_box());
  emf = both.first;
  for (const int side : sides_) {
    for_each(orbits(emf_box()),
             [&](const Index& at) { emf[side][at] = (both.second[side][at] - emf[side][at]) / 2; });
    subtract_curl(emf[side], side, factor, faces);
  }
}

void Shear::subtract_curl(const Field& emf, int side, double factor,
                          const VectorField& faces) const {
  const Grid& grid = mesh_.grid;
  const int end = side * grid.cells(0);
  for (int a = 0; a < 3; ++a) {
    for (int term = 0; term < 2; ++term) {
      const int d = mesh_.metric.curl()[a][term].axis;
      const int component = 3 - a - d;
      if (component == 0 || !grid.present(d) || (slides_ && d == 1)) continue;
      const double signed_factor = term == 0 ? factor : -factor;
      for_each(grid.interior(face(a)).layer(0, a == 0 ? end : end - side), [&](const Index& at) {
        const Index here = placed(at, 0, component - 1);
        const double step =
            d == 0 ? (2 * side - 1) * emf[here] : emf[moved(here, d, 1)] - emf[here];
        faces[a][at] -= signed_factor * step / grid.widths(d)[at[d]];
      });
    }
  }
}

}  // namespace mhd
