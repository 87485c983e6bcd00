#include "terms/bodies/coupling.hpp"

#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"

namespace mhd {
namespace {

/// In cells: the radius of the core of a body without softening.
constexpr double kCoreCells = 2;
/// No pull is above this, in units of that at a source's reach.
constexpr double kStrongestPull = 4;

}  // namespace

Space space_of(const Domain& domain) {
  const BodySettings& settings = *domain.settings().physics.bodies;
  if (!settings.periods.any()) return {domain.settings(), nullptr};
  std::any& kept = domain.kept("periodic images");
  if (!kept.has_value()) kept = std::make_shared<const PeriodicImages>(settings);
  return {domain.settings(), std::any_cast<std::shared_ptr<const PeriodicImages>>(kept)};
}

Coupling::Coupling(BoundaryConditions& conditions, const Space& space)
    : conditions_(conditions),
      domain_(conditions.domain()),
      space_(space),
      places_(domain_.make<CellPlaces>(space)),
      flow_(domain_.any().model.ideal ? domain_.any().model.gamma : 1,
            is_sheet(domain_.settings().grid)) {}

Home home_in(const Layout& layout, const Space& space, const Triple& position) {
  std::vector<NearestCell> cells;
  for (int level = 0; level <= layout.finest(); ++level)
    cells.push_back(space.nearest_cell(position, level));
  for (int block = 0;; ++block) {
    const NearestCell& cell = cells[layout.level_of(block)];
    const Box own = closed({cell.index, cell.index}, kAllAxes);
    if (!intersection(layout.box_of(block), own).empty()) return {cell, block};
  }
}

/// The gas knows nothing finer than a cell. A body beyond the grid needs less of a core, or none.
std::vector<Source> Coupling::sources_of(const std::vector<Body>& bodies) const {
  const std::vector<size_t> primaries = primaries_of(bodies);
  const bool cartesian = domain_.settings().grid.geometry == Geometry::cartesian;
  std::vector<Source> sources;
  for (const Image& image : space_.images(bodies)) {
    const Body& body = bodies[image.body];
    if (image.is_itself()) {
      const auto [index, width, distance] = home_of(body.position).cell;
      const double least =
          body.softening > 0 ? width : std::max(kCoreCells * width, body.accretion_radius);
      const double core = std::max(least - distance, 0.0);
      const double strength = domain_.settings().physics.G * body.mass_at(space_.time());
      const double radius =
          body.accretion_radius > 0 ? std::max(body.accretion_radius, width - distance) : 0;
      sources.push_back(
          {.image = image,
           .mass = std::max(body.mass, 0.0),
           .strength = strength,
           .softening = body.softening,
           .core = core,
           .reach = std::max(core, std::hypot(distance, body.softening)),
           .given_radius = body.accretion_radius,
           .radius = radius,
           // A radius that only just reaches the grid holds no cell.
           .drains = strength > 0 && !body.swallowed && radius > (1 + 1e-9) * distance,
           .fills_hole = body.fills_hole,
           .width = width,
           .inside = distance == 0,
           .rod_length = body.rod_length});
    } else {
      sources.push_back(Source(sources.back()));
    }
    Source& source = sources.back();
    source.image = image;
    source.position = image.place(body.position);
    source.velocity = image.sign * body.velocity;
    if (body.feels_mean) continue;
    const size_t primary = primaries[image.body];
    source.axis =
        image.place(cartesian && primary != image.body ? bodies[primary].position : Triple{});
    // On the axis, nothing is left of the mean's pull away from it.
    const Triple away = source.position - *source.axis;
    if (std::hypot(away[0], away[1]) < 1e-4 * source.reach) source.axis.reset();
  }
  return sources;
}

Gains Coupling::gains_of(const std::vector<Body>& bodies, GainTerms terms) const {
  const OrderFreeSums sums(domain_, Gain::kValues * bodies.size(), std::move(terms));
  const std::vector<double> totals = totals_of(domain_, sums.shares());
  Gains gains(bodies.size());
  for (size_t n = 0; n < bodies.size(); ++n)
    gains[n] =
        space_.whole(Gain::from(std::span(totals).subspan(n * Gain::kValues)), bodies[n].position);
  return gains;
}

Coupling::Pulls Coupling::pulls(const Fields& density, const Fields& potential,
                                const std::vector<Body>& bodies, bool wanted) const {
  const std::vector<Source> all = sources_of(bodies);
  std::vector<Source> sources = all;
  std::erase_if(sources,
                [&](const Source& one) { return potential && clouds_->has(one.image.body); });
  // For each source, and then for the rings of those that have an axis.
  std::vector<ForceSums> sums;
  std::vector<size_t> rings(sources.size());
  if (wanted && !sources.empty()) {
    const double heaviest = domain_.largest([&](const Block& block) {
      return largest_of<op::product>(block.grid.interior(), density[block], block.metric.volume());
    })[0];
    const double images = square(std::ranges::max(space_.periods().inverse));
    for (const Source& source : sources) {
      const double most = 1 / square(source.reach) + kStrongestPull * images;
      sums.emplace_back(OrderFreeSum(kStrongestPull * heaviest * most, domain_.cells()));
    }
    for (size_t k = 0; k < sources.size(); ++k) {
      rings[k] = sums.size();
      if (sources[k].axis) sums.push_back(ForceSums(sums[k]));
    }
  }
  Pulls found{{}, std::vector<Triple>(bodies.size()), std::vector<Triple>(bodies.size())};
  found.on_gas = domain_.map([&](const Block& block) {
    for (size_t k = 0; wanted && k < sources.size(); ++k) {
      if (sources[k].axis)
        pull_of_rings(block, places(block), sources[k], density[block], sums[rings[k]]);
    }
    return pull_on_gas(block, places(block), sources, density[block], sums);
  });
  if (potential) {
    const std::vector<Triple> forces = clouds_->exchange(all, density, potential, found.on_gas);
    for (size_t n = 0; n < bodies.size(); ++n)
      found.forces[n] = space_.allowed(forces[n], bodies[n].position);
  }
  if (sums.empty()) return found;
  const std::vector<Triple> totals = total_forces(domain_, sums);
  for (size_t k = 0; k < sources.size(); ++k) {
    const Source& source = sources[k];
    const size_t n = source.image.body;
    const auto add = [&](Triple& force, const Triple& sum) {
      const double strength = domain_.settings().physics.G * source.mass;
      force = force +
              space_.whole(source.image.reflected({.momentum = strength * sum}), bodies[n].position)
                  .momentum;
    };
    add(found.forces[n], totals[k]);
    if (!source.axis) continue;
    const Triple away = Triple{1, 1, 0} * (source.position - *source.axis);
    add(found.unfelt[n],
        (totals[rings[k]][0] / length(away)) * away + Triple{0, 0, totals[rings[k]][1]});
  }
  return found;
}

/// Of a sphere that reaches beyond the grid, the cells drain only their share.
std::vector<Surroundings> Coupling::surroundings_of(const States& states,
                                                    const std::vector<Body>& bodies,
                                                    const std::vector<Source>& sources) const {
  GainTerms terms;
  for (const Block& block : domain_)
    AccretionSweep(block, places(block), sources, terms).survey(states[block]);
  const std::vector<double> totals = totals_of(
      domain_,
      OrderFreeSums(domain_, Surroundings::kValues * bodies.size(), std::move(terms)).shares());
  const GridSettings& grid = domain_.settings().grid;
  // The cells of a sheet on a sphere have a thickness.
  const bool measured = grid.geometry != Geometry::spherical || !is_sheet(grid);
  std::vector<Surroundings> all(bodies.size());
  for (const Source& source : sources) {
    const size_t n = source.image.body;
    const std::span sum = std::span(totals).subspan(Surroundings::kValues * n);
    if (!source.image.is_itself() || !(sum[1] > 0)) continue;
    all[n] = {source.inside && measured ? space_.settings().parts_at(source.position) * sum[0]
                                        : flow_.weighted_volume(source.radius),
              space_.allowed((1 / sum[1]) * Triple{sum[2], sum[3], sum[4]}, source.position)};
  }
  return all;
}

Gains Coupling::accrete(const Stage& stage, const std::vector<Body>& bodies) const {
  const std::vector<Source> sources = sources_of(bodies);
  const auto takes = [](const Source& one) { return one.radius > 0 || one.fills_hole; };
  if (std::ranges::none_of(sources, takes)) return Gains(bodies.size());
  const std::vector<Surroundings> surroundings = std::ranges::any_of(sources, &Source::drains)
                                                     ? surroundings_of(stage.from, bodies, sources)
                                                     : std::vector<Surroundings>();
  const StateReaders readers = conditions_.readers(stage.from, stage.time, set_of(Symbol::p));
  GainTerms terms;
  for (const Block& block : domain_) {
    const AccretionSweep sweep(block, places(block), sources, terms);
    sweep.drain(stage.from[block], readers[block], flow_, surroundings, stage.out[block],
                stage.weight * stage.dt);
    sweep.catch_inflow(stage.from[block], stage.mass_flux.or_none(block)[0]);
  }
  return gains_of(bodies, std::move(terms));
}

void Coupling::push(const Stage& stage, const VectorFields& acceleration,
                    const Triple& uniform) const {
  for (const Block& block : domain_) {
    push_gas(block, places(block), acceleration[block], uniform,
             {stage.from[block], stage.out[block], stage.mass_flux.or_none(block),
              stage.orbit.or_none(block), stage.weight * stage.dt});
  }
}

Gains Coupling::skim(const Stage& stage, const std::vector<Body>& bodies, double density,
                     const Fields& potential) const {
  // The field's energy has to be right also beside the axis.
  conditions_.ghosts().set_faces_without_area(stage.out);
  const std::vector<Source> sources = sources_of(bodies);
  GainTerms terms;
  for (const Block& block : domain_) {
    AccretionSweep(block, places(block), sources, terms)
        .skim(stage.out[block], density, potential.or_none(block), stage.dt / 2);
  }
  return gains_of(bodies, std::move(terms));
}

}  // namespace mhd
