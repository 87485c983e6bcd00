#include "state/state.hpp"

namespace mhd {

std::vector<Variable> State::variables(const Model& model) const {
  std::vector<Variable> all{{rho}};
  for (int a = 0; a < 3; ++a) all.push_back({momentum[a], Kind::velocity, a});
  for (int a = 0; a < 3; ++a) all.push_back({B[a], Kind::field, a, model.field_location(a)});
  all.push_back({energy});
  all.push_back({psi, Kind::field_divergence});
  std::erase_if(all, [](const Variable& variable) { return !variable.values; });
  return all;
}

State new_state(const Grid& grid, const Model& model) {
  return {grid.field(), grid.vector_field(), grid.vector_field(),
          model.ideal ? grid.field() : Field(), model.staggered ? Field() : grid.field()};
}

}  // namespace mhd
