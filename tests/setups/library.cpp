// Set-ups that the tests build outside the tree.
#include <cmath>
#include <mhd/setup.hpp>
#include <stdexcept>

// A manufactured solution: a density wave rides on a flow that sources speed up, feed and heat.
MHD_SETUP(driven) {
  const auto density = [](const mhd::Point& at) {
    return std::exp(at.t) * (2 + std::sin(at.y - at.t - at.t * at.t / 2));
  };
  const auto solution = [=](const mhd::Point& at) {
    return mhd::Values{.rho = density(at), .p = 1 + at.t, .v = {0, 1 + at.t, 0}, .B = {1, 0, 0}};
  };
  setup.initial(solution);
  setup.exact(solution);
  setup.boundary(solution);
  setup.source([gamma = setup.gamma()](const mhd::Point&, const mhd::Cell& cell) {
    const double v = cell.v[1];
    return mhd::Source{.mass = cell.rho,
                       .momentum = {0, cell.rho * (v + 1), 0},
                       .energy = cell.rho * v * (v / 2 + 1) + 1 / (gamma - 1)};
  });
}

MHD_SETUP(throws) {
  setup.parameter("unused", 0);
  throw std::runtime_error("no table today");
}

MHD_SETUP(undeclared) {
  mhd_setup_driven(setup);
  setup.ohmic([](const mhd::Point&, const mhd::Cell& cell) { return cell.rho; }, mhd::uses::time);
}
