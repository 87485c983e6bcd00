#include "mesh/ghosts.hpp"

#include "boundaries/conducting_walls.hpp"
#include "boundaries/ghost_copy.hpp"
#include "mesh/ghost_plan.hpp"

namespace mhd {

Ghosts::Ghosts(const Domain& domain, FaceRule rule, GivenLayers given)
    : domain_(domain),
      rule_(rule),
      sides_(domain.make<PhysicalBoundaries>(rule, given)),
      ready_(domain.map([&](const Block& block) { return cells_away_from_peers(domain, block); })) {
  const Grid& grid = domain.any().grid;
  if (grid.refines()) levels_.emplace(domain);
  if (grid.axis(0).sheared()) joins_.push_back(&shear_.emplace(domain));
  if (std::ranges::count(grid.axis(domain.any().poles.away()).sides, BoundaryType::axis,
                         &SideSettings::base) > 0)
    joins_.push_back(&axis_.emplace(domain));
}

void Ghosts::thread_walls(const VectorFields& initial) {
  for (int d = 0; !domain_.any().model.staggered && d < 3; ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!conducts(domain_.any(), d, side)) continue;
      const Fields values = domain_.fields();
      std::array<double, 2> sizes{};
      for (const Block& block : domain_) {
        fill(values[block], block.grid.interior(), 0);
        const auto [field, rise] = find_wall_field(block, domain_.settings(), rule_,
                                                   initial.or_none(block), d, side, values[block]);
        sizes = {std::max(sizes[0], field), std::max(sizes[1], rise)};
        // A coarser neighbour takes the mean of two layers.
        if (const int last = side * (block.grid.cells(d) - 1); block.grid.level().own > 0)
          copy_images(values[block], values[block], d, block.grid.interior(),
                      {{last + 1 - 2 * side, last, 1}});
      }
      // A field that vanishes on the wall is no larger in the first cell than its rise to the
      // second.
      domain_.communicator().max(sizes);
      if (!domain_.settings().initial.field && sizes[0] <= 2 * sizes[1]) continue;
      fill_scalars({values}, domain_.any().grid.ghosts());
      for (const Block& block : domain_) sides_[block]->set_wall_field(d, side, values[block]);
    }
  }
}

void Ghosts::set_shear_time(double time) {
  if (shear_) shear_->set_time(time);
}

void Ghosts::correct_fluxes(const Registers& registers, const LevelRegisters& levels,
                            const FluxRule& rule) {
  for (Join* join : joins_) {
    if (registers) join->correct_fluxes(registers, rule);
  }
  if (!levels || domain_.layout().finest() == 0) return;
  for (const Block& block : domain_) {
    if (registers) levels[block]->follow(registers[block]);
  }
  levels_->correct_fluxes(levels);
}

Registers Ghosts::axis_currents(const VectorFields& faces) {
  Registers currents =
      domain_.map([&](const Block& block) { return mhd::axis_currents(block, faces[block]); });
  if (axis_) axis_->correct_fluxes(currents, {});
  return currents;
}

Exchange Ghosts::start_fill(const States& states, double time, const Fields& sound_squared,
                            int depth) {
  const auto variables = [&](const State& state) { return state.variables(domain_.any().model); };
  return start({states, states.pick(variables), time, depth, sound_squared});
}

void Ghosts::fill_field(const VectorFields& field, double time, int depth) {
  const States states = field.pick([](const VectorField& values) {
    State state;
    state.B = values;
    return state;
  });
  start_fill(states, time, {}, depth).finish();
}

void Ghosts::fill_scalars(const std::vector<Fields>& scalars, int depth, Keep keep) {
  Variables variables(domain_.size());
  for (const Block& block : domain_) {
    for (const Fields& values : scalars) variables[block].push_back({values[block]});
  }
  start({States(domain_.size()), variables, 0, depth, {}, keep}).finish();
}

void Ghosts::fill_in_pairs(const Fields& values, int depth) {
  const Variables variables =
      values.pick([](const Field& own) { return std::vector{Variable{own}}; });
  start(
      {.states = States(domain_.size()), .variables = variables, .depth = depth, .in_pairs = true})
      .finish();
}

void Ghosts::set_faces_without_area(const States& states) {
  if (!domain_.any().model.staggered) return;
  set_axis_faces(states, domain_.map([](const Block& block) { return block.grid.interior(); }));
  for (const Block& block : domain_) block.poles.set_centre_faces(states[block].B[0]);
}

Exchange Ghosts::start(const Request& request) {
  const Grid& grid = domain_.any().grid;
  // The pressure in the cells beside faces without area needs those, before any cell is copied.
  if (request.states[0].B[0]) set_faces_without_area(request.states);
  if (levels_ && request.in_pairs) {
    levels_->fill_within_levels(request.variables, request.depth);
  } else if (levels_) {
    levels_->fill(request.states, request.variables, request.depth);
  }
  if (shear_) shear_->fill(request.states, request.variables, request.depth, request.in_pairs);
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2 && !grid.axis(d).repeats(); ++side) fill_side(request, d, side);
  }
  if (levels_) return levels_->start_corners(request.variables, request.depth);
  std::vector<Cargo> cargo;
  for (size_t v = 0; v < request.variables[0].size(); ++v) {
    const Fields values = values_of(request.variables, v);
    cargo.push_back({plan(request.variables[0][v].location, request.depth), values, values});
  }
  return {domain_, std::move(cargo)};
}

void Ghosts::fill_side(const Request& request, int d, int side) {
  const SideSettings& given = domain_.any().grid.axis(d).sides[side];
  if (request.keep == Keep::copies && given.base == BoundaryType::copy) return;
  if (request.keep == Keep::prescribed && !given.layers.empty()) return;
  const int depth = request.depth;
  const auto across = domain_.map([&](const Block& block) {
    return block.grid.at_boundary(d, side) ? sides_[block]->span(d, depth) : Box{};
  });
  if (given.base == BoundaryType::axis)
    return mirror_at_axis(request.variables, side, across, depth);

  const bool scalars = !request.states[0].B[0];
  PerBlock<Box> slabs(domain_.size());
  for (const Block& block : domain_) {
    if (across[block].empty()) continue;
    const std::vector<Variable>& variables = request.variables[block];
    sides_[block]->copy_side(variables, variables, d, side, across[block], depth);
    if (scalars) continue;
    sides_[block]->prescribe_field(request.states[block].B, d, side, depth, request.time);
    slabs[block] = block.grid.ghost_slab(across[block], d, side, depth);
  }
  if (scalars) return;
  if (given.sets_field() && d != domain_.any().poles.away() && domain_.any().model.staggered)
    set_axis_faces(request.states, slabs);
  for (const Block& block : domain_) {
    if (across[block].empty()) continue;
    sides_[block]->complete_side(request.states[block], d, side, depth, request.time,
                                 request.sound_squared.or_none(block));
  }
}

void Ghosts::mirror_at_axis(const Variables& variables, int side, const PerBlock<Box>& across,
                            int depth) {
  const int d = domain_.any().poles.away();
  const Variables sources = axis_->opposite(variables, domain_.map([&](const Block& block) {
    const int n = block.grid.cells(d);
    const int layers = std::min(depth, n);
    return across[block].empty()
               ? Box{}
               : across[block].with(d, side * (n - layers), side == 0 ? layers : n);
  }));
  for (const Block& block : domain_) {
    if (!across[block].empty())
      sides_[block]->copy_side(sources[block], variables[block], d, side, across[block], depth);
  }
}

void Ghosts::set_axis_faces(const States& states, const PerBlock<Box>& cells) {
  const int d = domain_.any().poles.away();
  for (int side = 0; side < 2; ++side) {
    if (domain_.any().grid.axis(d).sides[side].base != BoundaryType::axis) continue;
    const Variables normal = states.pick([d](const State& state) {
      return std::vector{Variable{state.B[d], Kind::field, d, face(d)}};
    });
    const auto across = domain_.map(
        [&](const Block& block) { return block.grid.at_boundary(d, side) ? cells[block] : Box{}; });
    mirror_at_axis(normal, side, across, 1);
    for (const Block& block : domain_)
      block.poles.set_axis_faces(states[block].B[d], side, across[block]);
  }
}

std::shared_ptr<const Plan> Ghosts::plan(AxisSet location, int depth) {
  std::shared_ptr<const Plan>& known = plans_[{location, depth}];
  if (!known) known = std::make_shared<Plan>(ghost_plan(domain_, location, depth));
  return known;
}

}  // namespace mhd
