#include "diffusion/magnetic_diffusion.hpp"

#include "grid/operators.hpp"

namespace mhd {

MagneticDiffusion::MagneticDiffusion(Conditions& conditions, const FieldTerms& terms)
    : conditions_(conditions),
      mesh_(conditions.mesh()),
      coefficients_(conditions, terms),
      sweep_(mesh_, coefficients_, conditions.boundaries()) {
  const Mesh& mesh = mesh_;
  if (mesh.model.ideal) heating_.emplace(mesh, conditions.boundaries());
  if (mesh.grid.dimensions() < 3 && mesh.model.staggered && !terms.hall &&
      !conditions.boundaries().field_varies() && mesh.grid.geometry() == Geometry::cartesian &&
      !mesh.grid.axis(0).sheared()) {
    zeros_ = mesh.sampler.tabulate(0.0, {mesh.grid.grown(mesh.grid.interior(kAllAxes), 1)});
  }
}

bool MagneticDiffusion::is_planar() const {
  if (!zeros_) return false;
  const Box cells = mesh_.grid.grown(mesh_.grid.interior(), 1);
  std::int64_t others = 0;
  for_rows(cells, [&](const Index& at) {
    const double* row = start().B[2].at(at);
    if (others == 0) others = cells.size(0) - std::count(row, row + cells.size(0), 0.0);
  });
  return mesh_.communicator().max(static_cast<double>(others)) == 0;
}

VectorField MagneticDiffusion::new_edge_field() const {
  return planar_ ? VectorField{zeros_, zeros_, mesh_.grid.field()} : mesh_.grid.vector_field();
}

VectorField MagneticDiffusion::new_face_field() const {
  return {mesh_.grid.field(), mesh_.grid.field(), planar_ ? start().B[2] : mesh_.grid.field()};
}

void MagneticDiffusion::release() {
  take({});
  first_ = latest_ = {};
  integral_ = older_ = first_emf_ = {};
}

FieldLevel MagneticDiffusion::level_of(const VectorField& native) const {
  return {native, mesh_.model.staggered ? native : to_faces(mesh_.grid, native)};
}

VectorField MagneticDiffusion::to_cells(const VectorField& faces, const VectorField& base) const {
  VectorField cells = mesh_.grid.vector_field();
  for (int a = 0; a < 3; ++a)
    add_mean(mesh_.grid, faces[a], a, 1, base[a], cells[a], mesh_.grid.interior());
  return cells;
}

double MagneticDiffusion::restart(double time) {
  latest_ = first_ = level_of(start().B);
  integral_ = older_ = first_emf_ = {};
  if (constant_bound_) return *constant_bound_;
  coefficients_.refresh(kState, time, start());
  sweep_.forget_bound();
  sweep_.measure(first_.faces);
  const double bound = sweep_.bound();
  if (!coefficients_.nonlinear && !coefficients_.uses(kTime | kState)) constant_bound_ = bound;
  return bound;
}

double MagneticDiffusion::largest_bound() {
  return constant_bound_ ? *constant_bound_ : sweep_.bound();
}

State MagneticDiffusion::present_state() {
  State state = start();
  state.B = latest_.native;
  if (heating_) state.energy = heating_->after_step(start().energy, integral_, first_, latest_);
  return state;
}

void MagneticDiffusion::stage(const StageWeights& weights, double time, double next_time) {
  const bool staggered = mesh_.model.staggered;
  const SymbolSet changing = kField | set_of(Symbol::p);
  if (integral_[0] && coefficients_.uses(changing | kTime)) {
    State now = start();
    now.B = latest_.native;
    if (heating_ && coefficients_.uses(set_of(Symbol::p))) {
      now = present_state();
      if (conditions_.boundaries().prescribes()) conditions_.fill(now, time, depth());
    }
    coefficients_.refresh(changing, time, now);
  }
  // The first stage keeps the starting field; the others change theirs in place.
  VectorField out = latest_.faces;
  if (!integral_[0]) {
    planar_ = is_planar();
    first_emf_ = new_edge_field();
    out = new_face_field();
  }
  FieldStage stage{latest_.faces, weights, integral_,      older_,
                   first_emf_,    {},      std::move(out), planar_};
  if (!older_[0]) {
    stage.weights.before_last = 0;  // G_0 is zero
    stage.integral = new_edge_field();
  }
  if (staggered) stage.base = first_.faces;
  sweep_.advance(stage);
  older_ = std::exchange(integral_, stage.integral);
  const VectorField field = staggered ? stage.out : to_cells(stage.out, first_.native);
  conditions_.apply(field, next_time, depth());
  stage = {};
  latest_ = {};
  latest_ = level_of(field);
}

State MagneticDiffusion::finish() {
  older_ = first_emf_ = {};
  State state = present_state();
  release();
  return state;
}

State MagneticDiffusion::rates(double dt) {
  planar_ = is_planar();
  const FieldStage stage{first_.faces, {.rate = 1},      {},     new_edge_field(), {},
                         {},           new_face_field(), planar_};
  sweep_.advance(stage);
  State rates;
  rates.B = mesh_.model.staggered ? stage.out : to_cells(stage.out, {});
  if (heating_) rates.energy = heating_->rate(start(), first_.faces, stage.integral, rates.B, dt);
  release();
  return rates;
}

}  // namespace mhd
