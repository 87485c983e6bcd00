#include "diffusion/field_coefficients.hpp"

namespace mhd {

FieldCoefficients::FieldCoefficients(Conditions& conditions, const FieldTerms& terms)
    : Coefficients(conditions) {
  const VectorFormula eta = terms.ohmic.value_or(VectorFormula{});
  tensor = terms.ohmic && (&eta[0].term() != &eta[1].term() || &eta[0].term() != &eta[2].term());
  for (int a = 0; a < 3; ++a) {
    ohmic[a] = a == 0 || tensor ? add(eta[conditions.mesh().grid.user_axis(a)]) : ohmic[0];
  }
  if (symbols_of(eta) != 0) kind = Kind::ohmic;
  const std::optional<FieldCoefficient>& given = terms.hall ? terms.hall : terms.ambipolar;
  if (!given) return;
  kind = terms.hall ? Kind::hall : Kind::ambipolar;
  nonlinear = add(given->value, terms.hall ? Require::finite : Require::non_negative);
  if (given->cap) cap = add(*given->cap, Require::positive);
  is_diffusivity = given->is_diffusivity;
}

}  // namespace mhd
