#include "terms/magnetic/magnetic_term.hpp"

#include "formula/functions.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"
#include "state/state_changes.hpp"
#include "terms/diffusion/cell_count.hpp"

namespace mhd {
namespace {

int reach_of(const Domain& domain, const FieldTerms& terms) {
  return terms.hall ? domain.settings().scheme.hall.reach() : 1;
}

PerBlock<FieldCoefficients> add_coefficients(const Domain& domain, const FieldTerms& terms,
                                             Coefficients& all) {
  using Kind = FieldCoefficients::Kind;
  const VectorFormula eta = terms.ohmic.value_or(VectorFormula{});
  const bool tensor = terms.ohmic && !(eta[0].same_as(eta[1]) && eta[0].same_as(eta[2]));
  std::array<Fields, 3> ohmic;
  for (int a = 0; a < 3; ++a)
    ohmic[a] = a == 0 || tensor ? all.add(eta[domain.any().grid.user_axis(a)]) : ohmic[0];
  Kind kind = symbols_of(eta) != 0 ? Kind::ohmic : Kind::constant;
  Fields nonlinear;
  Fields cap;
  const std::optional<FieldCoefficient>& given = terms.hall ? terms.hall : terms.ambipolar;
  if (given) {
    kind = terms.hall ? Kind::hall : Kind::ambipolar;
    nonlinear = all.add(given->value, terms.hall ? Require::finite : Require::non_negative);
    if (given->cap) cap = all.add(*given->cap, Require::positive);
  }
  return domain.map([&](const Block& block) {
    return FieldCoefficients{kind,
                             {ohmic[0][block], ohmic[1][block], ohmic[2][block]},
                             tensor,
                             nonlinear.or_none(block),
                             cap.or_none(block),
                             given && given->is_diffusivity,
                             reach_of(domain, terms),
                             terms.first};
  });
}

FieldLevel level_of(const Block& block, const VectorField& native) {
  return {native, block.model.staggered ? native : to_faces(block.grid, native)};
}

VectorField to_cells(const Grid& grid, const VectorField& faces, const VectorField& base) {
  VectorField cells = grid.vector_field();
  for (int a = 0; a < 3; ++a) add_mean(grid, faces[a], a, 1, base[a], cells[a], grid.interior());
  return cells;
}

/// Once one is found, the rest need not be read.
MHD_KERNEL void find_nonzero(const Run& run, View values, CellCount& found) {
  if (found.cells > 0) return;
  const double* row = values.at(run.start);
  LaneMask nonzero(false);
  for (const int i : run) nonzero = nonzero || (run.inside(i) && !(load(row + i) == Lanes(0.0)));
  found.add({count_of(nonzero)});
}

bool leaves_plane(const VectorField& field, const Box& cells) {
  CellCount found;
  launch<find_nonzero>(cells, field[2], found);
  return found.cells > 0;
}

MHD_INLINE Lanes plus_probe(const Lanes& before, double weight, const LaneVector& field) {
  return before + weight * probe(field);
}

MHD_INLINE Lanes sum_of_sizes(const LaneVector& field) {
  return abs(field[0]) + (abs(field[1]) + abs(field[2]));
}

const char* name_of(const FieldTerms& terms) {
  if (terms.hall) return "the Hall term";
  if (terms.ohmic && terms.ambipolar) return "magnetic diffusion";
  return terms.ohmic ? "Ohmic diffusion" : "ambipolar diffusion";
}

/// Its size, for a term whose eta goes with this power of the field.
Formula diffusivity_of(const FieldCoefficient& given, double power) {
  Formula squared = 0.0;
  for (int a = 0; a < 3; ++a)
    squared = squared + call("pow", {Formula(component(Symbol::B1, a)), 2.0});
  const Formula size =
      call("abs", {given.value * call("pow", {squared, given.is_diffusivity ? 0 : power / 2})});
  return given.cap ? call("min", {size, *given.cap}) : size;
}

}  // namespace

MagneticDiffusion::MagneticDiffusion(BoundaryConditions& conditions,
                                     const DiffusionSettings& settings, const FieldTerms& terms)
    : DiffusionTerm(conditions, settings, name_of(terms), terms.hall.has_value(),
                    reach_of(conditions.domain(), terms)),
      linear_(!terms.ambipolar && !terms.hall),
      hall_(terms.hall.has_value()),
      reach_(reach_of(domain_, terms)),
      electric_(domain_.settings().grid.prescribes_electric()) {
  const auto coefficients = add_coefficients(domain_, terms, coefficients_);
  sweeps_ = domain_.map(
      [&](const Block& block) { return std::make_unique<FieldSweep>(block, coefficients[block]); });
  for (const Formula& eta : terms.ohmic.value_or(VectorFormula{}))
    name_diffusivity("physics.ohmic", eta);
  if (terms.ambipolar) name_diffusivity("physics.ambipolar", diffusivity_of(*terms.ambipolar, 2));
  if (terms.hall) name_diffusivity("physics.hall", diffusivity_of(*terms.hall, 1));
  const Block& any = domain_.any();
  if (any.model.ideal) heating_ = domain_.make<HeatingSweep>();
  if (any.grid.dimensions() == 3 || !any.model.staggered || hall_ || electric_ ||
      conditions.field_varies() || any.grid.geometry() != Geometry::cartesian ||
      any.grid.axis(0).sheared())
    return;
  zeros_ = domain_.map([](const Block& block) {
    return block.sampler.tabulate(0.0, {block.grid.grown(block.grid.interior(kAllAxes), 1)});
  });
}

VectorField MagneticDiffusion::new_edge_field(const Block& block) const {
  return planar() ? VectorField{zeros_[block], zeros_[block], block.grid.field()}
                  : block.grid.vector_field();
}

VectorField MagneticDiffusion::new_face_field(const Block& block) const {
  return {block.grid.field(), block.grid.field(),
          planar() ? start_[block].B[2] : block.grid.field()};
}

void MagneticDiffusion::take(const States& states) {
  DiffusionTerm::take(states);
  if (!zeros_) return;
  out_of_plane_ = domain_.largest([&](const Block& block) {
    const Box cells = block.grid.interior();
    return flag(leaves_plane(states[block].B, block.grid.grown(cells, 1)) ||
                (push_ && leaves_plane(push_[block], cells)));
  });
}

void MagneticDiffusion::release() {
  DiffusionTerm::release();
  now_ = {};
  first_ = {};
  earlier_ = push_ = {};
}

States MagneticDiffusion::middle_with(const VectorFields& field) const {
  return domain_.map([&](const Block& block) {
    State state = forcing_->middle[block];
    if (coefficients_.uses(set_of(Symbol::p)))
      return with_field(block, state, field[block], block.grid.grown(block.grid.interior(), 1));
    state.B = field[block];
    return state;
  });
}

VectorFields MagneticDiffusion::latest_field() const {
  return now_.pick([](const Recursion& now) { return now.latest.native; });
}

States MagneticDiffusion::first_states(double time, double /*dt*/, int parts) {
  if (!forced()) return given_;
  VectorFields field =
      forcing_->first_field ? forcing_->first_field : forcing_->start.pick(&State::B);
  if (forcing_->first_field || conditions_.varies() || forcing_->slides) {
    for (const Block& block : domain_) field[block] = field_plus(block, {}, 1, field[block]);
    slide(time);
    conditions_.apply(field, time, depth());
  }
  share_ = 1.0 / parts;
  push_ = domain_.map([&](const Block& block) {
    return field_plus(block, field_plus(block, given_[block].B, -1, field[block]), 1,
                      forcing_->ahead.or_none(block));
  });
  return middle_with(field);
}

States MagneticDiffusion::next_states() {
  earlier_ = whole_integral();
  return middle_with(latest_field());
}

State MagneticDiffusion::latest(const Block& block) const {
  State state = start_[block];
  state.B = now_[block].latest.native;
  return state;
}

void MagneticDiffusion::add_diffused(const Block& block, const State& state, double weight,
                                     const Field& sum) const {
  evaluate<plus_probe>(block.grid.interior(), sum, sum, weight, state.B);
}

double MagneticDiffusion::size_of_diffused(const Block& block, const State& state,
                                           const Field& /*sound_squared*/) const {
  return largest_of<sum_of_sizes>(block.grid.interior(), state.B);
}

double MagneticDiffusion::restart(double time) {
  now_ = domain_.map([&](const Block& block) {
    const FieldLevel level = level_of(block, start_[block].B);
    return Recursion{level, level};
  });
  if (!first_) first_ = now_.pick(&Recursion::first);
  time_ = time;
  slide(time);
  if (constant_bound_) return *constant_bound_;
  coefficients_.refresh(kState, time, start_);
  for (const Block& block : domain_) {
    sweeps_[block]->forget_bound();
    sweeps_[block]->measure(now_[block].first.faces);
  }
  idle_ = domain_.map([&](const Block& block) {
    return static_cast<int>(block.model.staggered && !hall_ && !electric_ &&
                            !coefficients_.uses(kTime | kField | set_of(Symbol::p)) &&
                            sweeps_[block]->has_no_diffusivity());
  });
  note_bound();
  const double bound = largest_bound();
  if (linear_ && !coefficients_.uses(kTime | kState)) constant_bound_ = bound;
  return bound;
}

void MagneticDiffusion::note_bound() {
  if (constant_bound_) return;
  std::vector<double> largest(3);
  for (const auto& sweep : sweeps_) {
    for (int a = 0; a < 3; ++a)
      largest[a] = std::max(largest[a], sweep->largest(a) * sweep->bound().level_weight());
  }
  largest_ = domain_.maxima().later(largest);
}

double MagneticDiffusion::largest_bound() {
  if (constant_bound_) return *constant_bound_;
  return sweeps_[0]->bound().from_largest({largest_[0], largest_[1], largest_[2]});
}

VectorFields MagneticDiffusion::sweep_blocks(PerBlock<FieldStage>& stages,
                                             const VectorFields& base) {
  Ghosts& ghosts = conditions_.ghosts();
  const Registers currents = ghosts.axis_currents(stages.pick(&FieldStage::from));
  for (const Block& block : domain_) {
    stages[block].axis_currents = currents[block];
    stages[block].planar = planar();
    if (!base || idle_[block] == 0) {
      sweeps_[block]->advance(stages[block]);
    } else if (stages[block].weights.before_last == 0 || push_) {
      // From the third stage on, all that an unforced one writes is in place already.
      sweeps_[block]->pass_on(stages[block]);
    }
  }
  ghosts.correct_fluxes(sweeps_.pick(&FieldSweep::shared_edges),
                        sweeps_.pick(&FieldSweep::level_edges));
  return domain_.map([&](const Block& block) {
    const FieldStage& stage = stages[block];
    sweeps_[block]->correct(stage);
    if (block.model.staggered) return stage.out;
    return to_cells(block.grid, stage.out, base.or_none(block));
  });
}

void MagneticDiffusion::stage(const StageWeights& weights, double time, double next_time) {
  const bool first = !now_[0].integral[0];
  const SymbolSet changing = kField | set_of(Symbol::p);
  if (!first && forced() && coefficients_.uses(kField | kTime)) {
    coefficients_.refresh(kField, time, middle_with(latest_field()));
  } else if (!first && !forced() && heating_ && coefficients_.uses(set_of(Symbol::p))) {
    const States states = present_state(false);
    if (conditions_.prescribes()) conditions_.fill(states, time, depth());
    coefficients_.refresh(changing, time, states);
  } else if (!first && !forced() && coefficients_.uses(changing | kTime)) {
    coefficients_.refresh(changing, time,
                          domain_.map(std::bind_front(&MagneticDiffusion::latest, this)));
  }

  const double pushed = weights.time * share_;
  VectorFields base = start_.pick(&State::B);
  auto stages = domain_.map([&](const Block& block) {
    Recursion& now = now_[block];
    // The usual sweep adds the push as it goes.
    const bool usual = block.model.staggered && idle_[block] == 0;
    if (push_ && !usual) base[block] = field_plus(block, base[block], pushed, push_[block]);
    // The first stage keeps the starting field; the others change theirs in place, unless the Hall
    // term's wide stencil still needs it.
    if (first) now.first_emf = new_edge_field(block);
    FieldStage stage{.from = now.latest.faces,
                     .weights = weights,
                     .last = now.integral,
                     .integral = now.older,
                     .first_emf = now.first_emf};
    if (block.model.staggered) stage.base = base[block];
    stage.out = first || hall_ ? new_face_field(block) : now.latest.faces;
    stage.time = (time_ + next_time) / 2;
    stage.span = next_time - time_;
    if (push_ && usual) stage.push = push_[block];
    stage.pushed = pushed;
    if (!now.older[0]) {
      stage.weights.before_last = 0;  // G_0 is zero
      stage.integral = new_edge_field(block);
    }
    now.older = std::exchange(now.integral, stage.integral);
    return stage;
  });
  // The boundaries agree on a time integral, and so stand where they do in the middle of its time.
  slide((time_ + next_time) / 2);
  const VectorFields field = sweep_blocks(stages, base);
  slide(next_time);
  conditions_.apply(field, next_time, depth());
  stages = {};
  for (const Block& block : domain_) {
    now_[block].latest = {};
    now_[block].latest = level_of(block, field[block]);
  }
}

States MagneticDiffusion::finish() {
  for (Recursion& now : now_) now.older = now.first_emf = {};
  return present_state(true);
}

States MagneticDiffusion::rates(double dt) {
  auto stages = domain_.map([&](const Block& block) {
    return FieldStage{.from = now_[block].first.faces,
                      .weights = {.rate = 1},
                      .integral = new_edge_field(block),
                      .out = new_face_field(block),
                      .time = time_};
  });
  VectorFields field = sweep_blocks(stages, {});
  States rates(domain_.size());
  for (const Block& block : domain_) {
    // Other terms add their rates to these, so none may be the state's own field.
    if (planar()) fill(field[block][2] = block.grid.field(), block.grid.interior(), 0);
    rates[block].B = field[block];
  }
  if (!heating_) return rates;
  const auto heated = domain_.map([&](const Block& block) {
    Heated own = heating_[block]->rate(start_[block], stages[block].from, stages[block].integral,
                                       field[block], dt);
    rates[block].energy = own.energy;
    return own;
  });
  take_finer_fluxes(heated, start_);
  settle(rates, heated.pick(&Heated::heat), false);
  return rates;
}

namespace {

Needs ohmic_and_ambipolar_needs(const Settings& settings) {
  Needs all;
  for (const DiffusionKind kind : {DiffusionKind::ohmic, DiffusionKind::ambipolar}) {
    if (!settings.physics.has(kind)) continue;
    const Needs own = diffusion_needs(settings, settings.scheme.diffusion_of(kind).method);
    all = {own.ghosts, 0, std::max(all.while_split, own.while_split),
           std::max(all.while_in_stage, own.while_in_stage)};
  }
  return all;
}

/// With the same method, the two terms are one operator.
void add_diffusion(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  const PhysicsSettings& physics = settings.physics;
  const DiffusionSettings ohmic = settings.scheme.diffusion_of(DiffusionKind::ohmic);
  const DiffusionSettings ambipolar = settings.scheme.diffusion_of(DiffusionKind::ambipolar);
  const auto add = [&](const DiffusionSettings& method, const FieldTerms& which) {
    terms.push_back(std::make_unique<MagneticDiffusion>(conditions, method, which));
  };
  if (physics.ohmic && physics.ambipolar && ohmic.method == ambipolar.method)
    return add(ohmic, {physics.ohmic, physics.ambipolar});
  if (physics.ohmic) add(ohmic, {.ohmic = physics.ohmic});
  if (physics.ambipolar) add(ambipolar, {.ambipolar = physics.ambipolar, .first = !physics.ohmic});
}

Needs hall_needs(const Settings& settings) {
  if (!settings.physics.hall) return {};
  const HallSettings& hall = settings.scheme.hall;
  // Coupled diffusion keeps the changes of both halves, and the field that the second starts from.
  const bool nested = settings.scheme.coupled && hall.max_ratio > 1 &&
                      (settings.physics.ohmic || settings.physics.ambipolar);
  return {.ghosts = hall.reach() + 1,
          .fields = nested ? 17 : 4,
          .while_split = hall.max_ratio > 1 ? 12 : 0,
          .while_in_stage = diffusion_needs(settings, DiffusionMethod::expl).while_in_stage};
}

void add_hall(BoundaryConditions& conditions, Terms& terms) {
  const Settings& settings = conditions.domain().settings();
  if (!settings.physics.hall) return;
  DiffusionSettings whistlers;
  whistlers.method = DiffusionMethod::expl;
  whistlers.safety = settings.scheme.diffusion.safety;
  if (settings.scheme.hall.max_ratio > 1) whistlers.max_ratio = settings.scheme.hall.max_ratio;
  const FieldTerms hall{.hall = settings.physics.hall,
                        .first = !settings.physics.ohmic && !settings.physics.ambipolar};
  terms.push_back(std::make_unique<MagneticDiffusion>(conditions, whistlers, hall));
}

}  // namespace

const TermKind kMagneticDiffusion{ohmic_and_ambipolar_needs, add_diffusion};
const TermKind kHall{hall_needs, add_hall};

}  // namespace mhd
