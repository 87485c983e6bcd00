#include "boundary/boundaries.hpp"

#include "boundary/conducting_walls.hpp"
#include "boundary/ghost_copy.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"
#include "state/reader.hpp"

namespace mhd {
namespace {

Box ghost_cells(const Grid& grid, const Box& across, int d, int side, int depth) {
  const int first = side == 0 ? -depth : grid.cells(d);
  return across.with(d, first, first + depth);
}

}  // namespace

Boundaries::Boundaries(const Mesh& mesh, FaceRule rule)
    : mesh_(mesh), rule_(rule), halo_(mesh.grid), poles_(mesh), shear_(mesh) {
  for (int d = 0; d < mesh.grid.dimensions(); ++d) {
    order_.push_back(d);
    for (const SideSettings& side : mesh.grid.axis(d).sides) {
      for (const Solution& layer : side.layers) {
        prescribes_ = true;
        field_varies_ |= layer.field_varies();
        varies_ |= field_varies_ || (layer.fluid_symbols() & kTime) != 0;
        const SymbolSet changing = kTime | vector_set(Symbol::v1) | set_of(Symbol::p);
        density_varies_ |= layer.rho && layer.rho->uses(changing & layer.fluid_symbols());
      }
    }
  }
  std::stable_partition(order_.begin(), order_.end(),
                        [&](int d) { return !mesh.grid.axis(d).periodic(); });
}

void Boundaries::thread_walls(const Settings& settings, const VectorField& initial) {
  const Grid& grid = mesh_.grid;
  for (int d = 0; !mesh_.model.staggered && d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!conducts(mesh_, d, side)) continue;
      const Field values = grid.field();
      mhd::fill(values, grid.interior(), 0);
      find_wall_field(mesh_, settings, rule_, initial, d, side, values);
      fill_scalar(values, grid.ghosts());
      const Box last =
          grid.grown(grid.interior(), grid.ghosts()).layer(d, side * (grid.cells(d) - 1));
      copy(values, wall_field_[d][side] = Field(last), last);
    }
  }
}

void Boundaries::fill(const State& state, double time, const Field& sound_squared, int depth) {
  set_axis_faces(state.B, mesh_.grid.interior());
  run({state, state.variables(mesh_.model), time, depth, sound_squared});
}

void Boundaries::fill_field(const VectorField& field, double time, int depth) {
  State state;
  state.B = field;
  run({state, state.variables(mesh_.model), time, depth});
}

void Boundaries::fill_scalar(const Field& values, int depth, Keep keep) {
  run({{}, {{values}}, 0, depth, {}, true, keep});
}

/// The pressure in the cells that touch the axis needs their faces on it, before any is copied.
void Boundaries::set_axis_faces(const VectorField& field, const Box& cells) {
  if (!mesh_.model.staggered) return;
  const int d = poles_.away();
  const std::array normal{Variable{field[d], Kind::field, d, face(d)}};
  for (const int side : poles_.sides()) copy_side(normal, d, side, cells, 1);
}

Box Boundaries::span(int d, int depth) const {
  Box box = mesh_.grid.interior();
  for (size_t n = 0; order_[n] != d; ++n) box = box.grown(order_[n], depth, depth);
  return box;
}

void Boundaries::run(const Request& request) {
  const Grid& grid = mesh_.grid;
  if (request.state.B[0] && mesh_.model.staggered && grid.geometry() == Geometry::spherical &&
      grid.coordinates(0, face(0))[0] == 0) {
    // The faces at the centre of a sphere have no area, and take the value of the next ones.
    copy_images(request.state.B[0], request.state.B[0], 0, grid.interior(), {{0, 1, 1}});
  }
  for (const int d : order_) {
    const Box across = span(d, request.depth);
    halo_.exchange(request.variables, d, across, request.depth);
    if (grid.axis(d).periodic() && grid.decomposition().blocks()[d] == 1) {
      for (const Variable& variable : request.variables) {
        std::vector<Image> images = ghost_images(grid, variable, d, 0, request.depth);
        std::ranges::copy(ghost_images(grid, variable, d, 1, request.depth),
                          std::back_inserter(images));
        copy_images(variable.values, variable.values, d, grid.points(across, variable.location),
                    images);
      }
    }
    if (grid.axis(d).sheared()) {
      shear_.fill(request.state, request.variables, across, request.depth);
      continue;
    }
    for (int side = 0; side < 2; ++side) {
      if (grid.at_boundary(d, side)) fill_side(request, d, side);
    }
  }
}

void Boundaries::fill_side(const Request& request, int d, int side) {
  const Grid& grid = mesh_.grid;
  const int depth = request.depth;
  const BoundaryType base = grid.axis(d).sides[side].base;
  if (request.keep == Keep::outflow && base == BoundaryType::outflow) return;
  if (request.keep == Keep::prescribed && !grid.axis(d).sides[side].layers.empty()) return;
  const Box across = span(d, depth);
  copy_side(request.variables, d, side, across, depth);
  if (request.scalar || base == BoundaryType::axis) return;

  const State& state = request.state;
  bool prescribed = false;
  for (Prescribed& layer : layers(d, side, depth)) {
    if (!layer.sets_field()) continue;
    prescribed = true;
    const VectorField& values = layer.field(request.time);
    for (int a = 0; a < 3; ++a) {
      if (mesh_.model.staggered && a == d) continue;
      copy(values[a], state.B[a],
           grid.points(ghost_cells(grid, across, d, side, depth), mesh_.model.field_location(a)));
    }
  }
  if (prescribed && d != poles_.away())
    set_axis_faces(state.B, ghost_cells(grid, across, d, side, depth));
  if (mesh_.model.staggered && (prescribed || base == BoundaryType::outflow)) {
    close_normal_field(state.B, d, side, across, depth);
  }
  if (state.energy) keep_pressure(state, d, side, across, depth);
  if (!state.rho) return;
  for (Prescribed& layer : layers(d, side, depth)) {
    layer.set_fluid(state, request.time, state_reader(mesh_, state, request.sound_squared));
  }
}

void Boundaries::copy_side(std::span<const Variable> variables, int d, int side, const Box& across,
                           int depth) {
  const Grid& grid = mesh_.grid;
  const BoundaryType base = grid.axis(d).sides[side].base;
  const int n = grid.cells(d);
  const int wall = side * n;

  std::vector<Variable> sources(variables.begin(), variables.end());
  if (base == BoundaryType::axis) {
    const int layers = std::min(depth, n);
    sources = poles_.opposite(variables,
                              across.with(d, side * (n - layers), side == 0 ? layers : n), halo_);
  }
  for (size_t v = 0; v < variables.size(); ++v) {
    const Field& values = variables[v].values;
    const Box points = grid.points(across, variables[v].location);
    const std::vector<Image> images = ghost_images(grid, variables[v], d, side, depth);
    copy_images(sources[v].values, values, d, points, images);
    // A field that threads a wall is mirrored about its value there.
    if (const Field& through = wall_field_[d][side];
        through && variables[v].kind == Kind::field && variables[v].component == d) {
      for_each(points.layer(d, wall - side), [&](const Index& at) {
        for (const Image& image : images)
          values[placed(at, d, image.ghost)] += (1 - image.sign) * through[at];
      });
    }
    if (!has(variables[v].location, d)) continue;
    for_each(points.layer(d, wall), [&](const Index& at) {
      // A face without area carries no flux, and only serves the mean of the cell that it bounds.
      if (base == BoundaryType::axis)
        values[at] = (values[moved(at, d, 1)] + values[moved(at, d, -1)]) / 2;
      if (base != BoundaryType::reflective) return;
      for (const Image& image : images) {
        values[placed(at, d, image.ghost)] += (1 - image.sign) * values[at];
      }
    });
  }
}

/// Sets the normal field on ghost faces, outward, so that no ghost cell has a divergence.
void Boundaries::close_normal_field(const VectorField& field, int d, int side, const Box& across,
                                    int depth) const {
  const Grid& grid = mesh_.grid;
  const Separable& area = mesh_.metric.divergence(d).weight;
  for (int layer = 0; layer < depth; ++layer) {
    const Box cells = across.layer(d, side == 0 ? -1 - layer : grid.cells(d) + layer);
    for_rows(cells, [&](const Index& start) {
      const Index outer = moved(start, d, side);
      const Index inner = moved(start, d, 1 - side);
      for (int i = 0; i < cells.size(0); i += kLanes) {
        const auto flux = [&](int a, const Index& at) {
          return SeparableRow(mesh_.metric.divergence(a).weight, at)(i) * load(field[a].at(at) + i);
        };
        Lanes sideways = 0.0;
        for (int a = 0; a < grid.dimensions(); ++a) {
          if (a != d) sideways += flux(a, moved(start, a, 1)) - flux(a, start);
        }
        const Lanes outer_area = SeparableRow(area, outer)(i);
        const Lanes value =
            load(field[d].at(inner) + i) * (SeparableRow(area, inner)(i) / outer_area) -
            (2.0 * side - 1) * sideways / outer_area;
        store_where(first_lanes(cells.size(0) - i) && outer_area != Lanes(0.0),
                    field[d].at(outer) + i, value);
      }
    });
  }
}

/// The total energy was copied with the source's field; this gives it the ghost's own.
void Boundaries::keep_pressure(const State& state, int d, int side, const Box& across,
                               int depth) const {
  const Grid& grid = mesh_.grid;
  const bool staggered = mesh_.model.staggered;
  for (const Image& image : ghost_images(grid, {state.energy}, d, side, depth)) {
    const Box cells = across.layer(d, image.ghost);
    for_rows(cells, [&](const Index& start) {
      const CentredFieldRow ghost(grid, staggered, state.B, start);
      const CentredFieldRow source(grid, staggered, state.B, placed(start, d, image.source));
      double* energy = state.energy.at(start);
      for (int i = 0; i < cells.size(0); i += kLanes) {
        store_where(first_lanes(cells.size(0) - i), energy + i,
                    load(energy + i) + (ghost.energy(i) - source.energy(i)));
      }
    });
  }
}

std::vector<Prescribed>& Boundaries::layers(int d, int side, int depth) {
  const auto [entry, is_new] = layers_.try_emplace({d, side, depth});
  if (is_new) {
    const Box cells = ghost_cells(mesh_.grid, span(d, depth), d, side, depth);
    for (const Solution& solution : mesh_.grid.axis(d).sides[side].layers) {
      entry->second.emplace_back(mesh_, solution, cells, rule_);
    }
  }
  return entry->second;
}

}  // namespace mhd
