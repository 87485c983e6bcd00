// A stage of the field on a block with filtered rings.
#include "grid/operators.hpp"
#include "rings/ring_filter.hpp"
#include "terms/magnetic/field_sweep.hpp"

namespace mhd {
namespace {

MHD_INLINE Lanes combined(const StageWeights& weights, const Lanes& last, const Lanes& before_last,
                          const Lanes& rate, const Lanes& first_rate) {
  return weights.combine(last, before_last, rate, first_rate);
}

MHD_KERNEL void set_given_edges(const Run& run, const GivenElectric& given, int a, double span,
                                View integral) {
  given.set_edges(a, run.start, run.count, span, integral.at(run.start));
}

}  // namespace

Widening FieldSweep::widening_of(const Block& block) {
  if (!block.rings.any()) return {};
  const auto share = [&](int a) -> View { return block.narrowness(edge(a)); };
  return {block.grid.azimuth(), {share(0), share(1), share(2)}};
}

/// A filter needs whole rings, so the parts of the stage are passes of their own. The Hall term
/// damps the waves that a ring keeps as if its cells were wider, and so must not see the others.
void FieldSweep::sweep_between_filters(const FieldStage& stage) {
  const Grid& grid = block_.grid;
  const auto filter_edges = [&](const VectorField& edges, const Box& cells) {
    const ShortWaves rest =
        rows_.coefficients.kind == Terms::hall ? ShortWaves::removed : ShortWaves::slowed;
    for (int a = 0; a < 3; ++a)
      filter(block_.rings.cutoff(edge(a)), rest, grid.points(cells, edge(a)), edges[a]);
  };
  const bool keeps_emf = !stage.last[0] && stage.first_emf[0];
  const FieldStage emf{.from = stage.from,
                       .weights = {.rate = 1},
                       .integral = keeps_emf ? stage.first_emf : grid.vector_field(),
                       .axis_currents = stage.axis_currents,
                       .currents = grid.vector_field()};
  const Box around = grid.grown(grid.interior(), rows_.coefficients.reach);
  add_curl(grid, block_.metric.dual_curl(), stage.from, 1, {}, emf.currents, around);
  filter_edges(emf.currents, around);
  sweep(emf);
  filter_edges(emf.integral, grid.interior());
  const StageWeights w = stage.last[0] ? stage.weights : StageWeights{.rate = stage.weights.rate};
  for (int a = 0; a < 3; ++a) {
    const Box edges = grid.interior(edge(a));
    const Field& now = emf.integral[a];
    const auto used = [&](double weight, const Field& values) {
      return weight != 0 ? values : now;
    };
    evaluate<combined>(edges, stage.integral[a], Same<StageWeights>{w}, used(w.last, stage.last[a]),
                       used(w.before_last, stage.integral[a]), now,
                       used(w.first_rate, stage.first_emf[a]));
    if (electric_.any())
      launch<set_given_edges>(edges, electric_, a, stage.span, stage.integral[a]);
    if (stage.push[a])
      add_scaled(stage.push[a], stage.pushed, stage.base[a], stage.out[a], grid.interior(face(a)));
  }
  add_curl(grid, block_.metric.curl(), stage.integral, -1, stage.push[0] ? stage.out : stage.base,
           stage.out, grid.interior());
}

}  // namespace mhd
