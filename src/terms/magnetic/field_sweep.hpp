// One stage of magnetic diffusion as a single pass: current, electric field, recursion and curl.
//
// E_a = eta_a J_a + T_ab J_b with T = eta_ad (B^2 I - B B), which is -eta_ad (J x B) x B. Each cell
// applies its own T to the three edges that meet at each of its corners, and an edge takes the
// mean over its corners. The operator is then symmetric and never amplifies, like the true one,
// and needs a single layer of ghosts.
//
// The Hall term is the same with T_ab J_b = eta_H (J x B)_a, which is antisymmetric and so keeps
// the magnetic energy. With its damping it needs two layers, or three.
#pragma once

#include "boundaries/electric_boundaries.hpp"
#include "levels/level_register.hpp"
#include "terms/diffusion/schedule.hpp"
#include "terms/magnetic/field_coefficients.hpp"
#include "terms/magnetic/hall_stencil.hpp"
#include "terms/magnetic/spectral_bound.hpp"

namespace mhd {

/// The recursion runs on the time integral G of the edge field, and B_j = B_0 - curl(G_j). One curl
/// lies between any stage and the start, so the divergence does not grow with the stage count.
struct FieldStage {
  /// On faces, with ghosts: where E is evaluated.
  VectorField from;
  StageWeights weights{};
  /// G_{j-1}, and G_{j-2}, which G_j overwrites. The first stage has no `last`, and keeps its E in
  /// `first_emf` if that has values.
  VectorField last{}, integral{}, first_emf{};
  /// out = base - curl(G_j); a base without values is zero. `out` may be `from`, or have no values.
  VectorField base{}, out{};
  /// The field lies in the plane of the grid: only the last component of G, and the first two of
  /// `out`, are computed.
  bool planar = false;
  /// The current along the axis.
  Register axis_currents{};
  /// Where a boundary prescribes E, G_j is `span` times its value at this time.
  double time = 0, span = 1;
  /// If it has values: what the forcing adds to the base over the step, and its share so far.
  VectorField push{};
  double pushed = 0;
  /// If it has values: the current, in place of the field's own.
  VectorField currents{};
};

/// Along one axis, or none, the cells may count as wider than they are.
struct Widening {
  int axis = -1;
  /// Their width over the one that counts, on the edges along each axis.
  VectorView shares{};
};

/// What the kernels know of a block, and the buffers between them.
struct FieldRows {
  struct Wall {
    int axis, plane;
  };

  GridView grid;
  FieldCoefficients coefficients;
  /// Those of the `SpectralBound`.
  VectorView weights;
  GivenElectric electric;
  Widening widening;
  RowBuffer tensors{}, currents{}, bends{};
  HallVolumes volumes{};
  /// The conducting ones.
  std::span<const Wall> walls{};
};

/// The result of a reduction over cells, for each direction of the current.
struct LargestDiffusivities {
  std::array<Largest, 3> along;

  MHD_INLINE void add(const LargestDiffusivities& more) {
    for (int a = 0; a < 3; ++a) along[a].add(more.along[a]);
  }
};

struct FieldStageView;

class FieldSweep {
 public:
  FieldSweep(const Block& block, const FieldCoefficients& coefficients);

  void advance(const FieldStage& stage);
  /// G on the shared edges.
  [[nodiscard]] const Register& shared_edges() const { return shared_; }
  [[nodiscard]] const LevelRegister* level_edges() const { return &levels_; }
  /// After their flux correction.
  void correct(const FieldStage& stage) const;

  /// Only finds the diffusivities of a field, for the bound.
  void measure(const VectorField& faces);

  /// After that: whether the block's coefficients are zero, whatever its field.
  [[nodiscard]] bool has_no_diffusivity() const;
  /// For such a block, in place of `advance`.
  void pass_on(const FieldStage& stage) const;

  void forget_bound() { largest_ = {}; }
  /// The weighted diffusivities of every field seen since forget_bound(), and what turns the
  /// largest of all blocks into a bound on the spectral radius.
  [[nodiscard]] double largest(int a) const {
    return largest_.along[rows_.coefficients.tensor ? a : 0].value();
  }
  [[nodiscard]] const SpectralBound& bound() const { return bound_; }

 private:
  using Terms = FieldCoefficients::Kind;

  static Widening widening_of(const Block& block);
  /// Whether the waves that are shorter than the widened cells are filtered.
  [[nodiscard]] bool filters() const { return rows_.widening.axis >= 0; }
  void sweep(const FieldStage& stage);
  void sweep_between_filters(const FieldStage& stage);
  template <bool Uniform, int Dim, Terms Kind>
  void run(const FieldStage& stage);
  template <bool Uniform, int Dim, Terms Kind, bool Planar>
  void run_tile(const Box& own, const FieldStageView& stage, const Register& axis_currents);
  /// Both add tasks for those of the `edges` that lie on the axis.
  void add_axis_currents(const Box& edges, const Index& lag, const Register& currents,
                         std::vector<RowTask>& tasks) const;
  void clear_axis_bends(const Box& edges, std::vector<RowTask>& tasks) const;

  const Block& block_;
  Register shared_;
  LevelRegister levels_;
  SpectralBound bound_;
  int tile_width_, tile_rows_;
  ElectricBoundaries electric_;
  Lists lists_;
  FieldRows rows_;
  LargestDiffusivities largest_;
};

}  // namespace mhd
