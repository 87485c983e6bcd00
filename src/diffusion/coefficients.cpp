#include "diffusion/coefficients.hpp"

namespace mhd {

Coefficients::Coefficients(const Mesh& mesh, const PhysicsSettings& physics, Boundaries& boundaries)
    : mesh_(mesh), boundaries_(boundaries) {
  const VectorFormula eta = physics.ohmic.value_or(VectorFormula{});
  tensor_ = physics.ohmic && (&eta[0].term() != &eta[1].term() || &eta[0].term() != &eta[2].term());
  for (int a = 0; a < 3; ++a) {
    ohmic_[a] = a == 0 || tensor_ ? add(eta[mesh.grid.user_axis(a)]) : ohmic_[0];
  }
  if (physics.ambipolar) ambipolar_ = add(*physics.ambipolar);
}

Field Coefficients::add(const Formula& formula) {
  symbols_ |= formula.symbols();
  if (!formula.is_constant()) return variable_.emplace_back(formula, mesh_.grid.field()).second;
  return mesh_.sampler.tabulate(formula, {mesh_.grid.grown(mesh_.grid.interior(), 1)});
}

void Coefficients::refresh(SymbolSet changed, double time, const StateReader& state) {
  if (!time_) changed |= kPosition | kState;
  if (time_ != time) changed |= kTime;
  time_ = time;
  for (const auto& [formula, values] : variable_) {
    if (!formula.uses(changed)) continue;
    mesh_.sampler.sample(
        formula, {mesh_.grid.interior(), kCentre, time, Require::non_negative, state}, values);
    boundaries_.fill_scalar(values, 1);
  }
}

}  // namespace mhd
