#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "input/read_ionisation.hpp"
#include "input/readers.hpp"
#include "state/barotrope.hpp"

namespace mhd {
namespace {

void read_eos(const Entry& entry, Settings& settings) {
  PhysicsSettings& physics = settings.physics;
  physics.eos = entry["type"].choice<Eos>();
  physics.gamma = physics.ideal() ? entry["gamma"].number() : 1;
  if (physics.eos == Eos::isothermal) physics.sound_speed = entry["sound_speed"].formula();
  if (physics.eos != Eos::barotropic) return;
  const Formula law = entry["pressure"].formula();
  if (law.is_constant()) entry["pressure"].fail("must depend on rho, or the gas has no sound");
  physics.barotrope = std::make_shared<const Barotrope>(law, settings.tables);
}

VectorFormula read_ohmic(const Entry& entry, const std::optional<Formula>& supplied) {
  if (supplied || (entry["eta"].given() && !entry["eta"].is_list())) {
    const Formula shared = capped(supplied ? *supplied : entry["eta"].formula(), entry["cap"]);
    return {shared, shared, shared};
  }
  VectorFormula eta = entry["eta"].vector();
  for (Formula& one : eta) one = capped(one, entry["cap"]);
  return eta;
}

FieldCoefficient with_cap(const Entry& entry, const Formula& value, bool is_diffusivity) {
  FieldCoefficient coefficient;
  coefficient.value = value;
  coefficient.is_diffusivity = is_diffusivity;
  if (entry["cap"].given()) coefficient.cap = entry["cap"].formula();
  return coefficient;
}

/// From `eta` or `diffusivity`, unless the latter is supplied.
FieldCoefficient read_field_coefficient(const Entry& entry,
                                        const std::optional<Formula>& supplied) {
  if (supplied) return with_cap(entry, *supplied, true);
  const bool is_diffusivity = !entry["eta"].given() && entry["diffusivity"].given();
  return with_cap(entry, entry[is_diffusivity ? "diffusivity" : "eta"].formula(), is_diffusivity);
}

FieldCoefficient read_ambipolar(const Entry& entry, const std::optional<Formula>& supplied) {
  if (entry["eta"].given() || !entry["gamma"].given())
    return read_field_coefficient(entry, supplied);
  const Formula drag = entry["gamma"].formula() * entry["ion_density"].formula();
  return with_cap(entry, (1.0 / (drag * Formula(Symbol::rho))).from(entry.origin()), false);
}

void read_field_terms(const Entry& entry, Scope& scope, PhysicsSettings& physics) {
  const auto read = [&](const char* name, auto& term, const auto& reader) {
    const std::optional<Formula> supplied = supplied_diffusivity(entry, name, scope);
    if (supplied || entry[name].given()) term = reader(entry[name], supplied);
  };
  read("ohmic", physics.ohmic, read_ohmic);
  read("ambipolar", physics.ambipolar, read_ambipolar);
  read("hall", physics.hall, read_field_coefficient);
}

void read_gravity(const Entry& entry, PhysicsSettings& physics) {
  if (entry["potential"].given() || !entry["acceleration"].given()) {
    physics.potential = entry["potential"].formula();
  } else {
    physics.acceleration = entry["acceleration"].vector();
  }
}

/// The tide, and the star's vertical pull, join the potential.
void read_shearing_box(const Entry& entry, const GridSettings& grid, PhysicsSettings& physics) {
  if (grid.geometry != Geometry::cartesian || !grid.axes[0].present())
    entry.fail("needs a Cartesian grid with the axis x1, which is radial");
  const ShearingBox box{entry["omega"].number(), entry["q"].number()};
  physics.shearing_box = box;
  const bool stratified = entry["stratified"].flag();
  if (stratified && !grid.axes[2].present()) entry["stratified"].fail("needs the axis x3");
  const Formula x(Symbol::x1);
  const Formula z = stratified ? Formula(Symbol::x3) : 0.0;
  const double tide = 2 * box.q * box.omega * box.omega;
  const double pull = box.omega * box.omega;
  const Formula others = physics.potential.value_or(Formula().from(entry.origin()));
  physics.potential = (others + (pull / 2) * z * z - (tide / 2) * x * x).from(others.origin());
  if (!physics.ideal() && physics.sound_speed.uses(kAlongOrbit))
    entry.fail("the sound speed cannot depend on x2 here, since the shear would tear its pattern");
}

void read_rotating_frame(const Entry& entry, const GridSettings& grid, PhysicsSettings& physics) {
  if (physics.shearing_box) entry.fail("a shearing box has a rotating frame of its own");
  physics.frame_omega = entry["omega"].number();
  const Formula speed = physics.frame_omega * coordinate_formulas(grid.geometry).at("R");
  const Formula others = physics.potential.value_or(Formula().from(entry.origin()));
  physics.potential = (others - 0.5 * speed * speed).from(others.origin());
}

}  // namespace

void read_physics(const Entry& entry, Scope& scope, Settings& settings) {
  PhysicsSettings& physics = settings.physics;
  read_eos(entry["eos"], settings);
  physics.frozen_fluid = entry["frozen_fluid"].flag();

  read_field_terms(entry, scope, physics);

  if (!physics.frozen_fluid) {
    if (entry["gravity"].given()) read_gravity(entry["gravity"], physics);
    if (entry["shearing_box"].given())
      read_shearing_box(entry["shearing_box"], settings.grid, physics);
    if (entry["rotating_frame"].given())
      read_rotating_frame(entry["rotating_frame"], settings.grid, physics);
  }
  const Entry floors = entry["floors"];
  if (floors["rho"].given()) physics.density_floor = floors["rho"].formula();
  if (physics.ideal() && floors["p"].given()) physics.pressure_floor = floors["p"].formula();
}

}  // namespace mhd
