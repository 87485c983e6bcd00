// Fills ghost cells. The result depends on the interior and the time alone, and not on how the grid
// is cut.
//
// First each block fills what lies beyond the boundaries of the grid. Every point then has one
// owner: the block that holds it, or its image across a periodic boundary, or that lies next to it
// at an open one. A face between two blocks belongs to the upper. One exchange copies all ghosts
// from their owners, corners too. The axis and shear-periodic boundaries have a message of their
// own before that.
//
// On a refined grid the order is the reverse: the ghosts within the grid come first, and each block
// then fills all that it has beyond the boundaries.
#pragma once

#include "boundaries/axis_join.hpp"
#include "boundaries/physical_boundaries.hpp"
#include "boundaries/shear_join.hpp"
#include "levels/level_join.hpp"

namespace mhd {

/// Everything is collective.
class Ghosts {
 public:
  Ghosts(const Domain& domain, FaceRule rule, GivenLayers given = &SideSettings::layers);

  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] FaceRule rule() const { return rule_; }

  /// With GLM, notes the field through the conducting walls, before the first fill. `initial` is
  /// the field in cells, if no formulas give it.
  void thread_walls(const VectorFields& initial);
  /// The time by which the boundaries of a shearing box have slid.
  void set_shear_time(double time);

  /// The field on the axis and at the centre, which every fill sets too.
  void set_faces_without_area(const States& states);

  /// Only the ghosts that other ranks own are missing until the exchange is finished.
  /// `sound_squared` lets an isothermal gas's boundary formulas see the pressure.
  [[nodiscard]] Exchange start_fill(const States& states, double time, const Fields& sound_squared,
                                    int depth);
  void fill_field(const VectorFields& field, double time, int depth);
  /// Which sides' ghosts a fill leaves as they are.
  enum class Keep { none, copies, prescribed };
  /// Coefficients or flags.
  void fill_scalars(const std::vector<Fields>& scalars, int depth, Keep keep = Keep::none);
  /// The same, but each ghost at a shear-periodic boundary is one whole cell, whose ghost this one
  /// is in turn. Ghosts in other levels are zero.
  void fill_in_pairs(const Fields& values, int depth);
  /// The cells of a block whose neighbours are all there before an exchange is finished.
  [[nodiscard]] const Box& ready_cells(const Block& block) const { return ready_[block]; }

  /// Flux correction: gives all blocks the same values on the faces or edges that they share.
  /// Either kind of registers may have no values.
  void correct_fluxes(const Registers& registers, const LevelRegisters& levels,
                      const FluxRule& rule = {});
  /// The current along the axis, from the circulation of a face field around it.
  Registers axis_currents(const VectorFields& faces);
  /// The largest difference between the field through a shear-periodic boundary and its image.
  double sheared_mismatch(const Fields& normal) { return shear_ ? shear_->mismatch(normal) : 0; }

 private:
  struct Request {
    States states;
    Variables variables;
    double time = 0;
    int depth = 0;
    Fields sound_squared{};
    Keep keep = Keep::none;
    bool in_pairs = false;
  };

  [[nodiscard]] Exchange start(const Request& request);
  void fill_side(const Request& request, int d, int side);
  void mirror_at_axis(const Variables& variables, int side, const PerBlock<Box>& across, int depth);
  void set_axis_faces(const States& states, const PerBlock<Box>& cells);
  std::shared_ptr<const Plan> plan(AxisSet location, int depth);

  const Domain& domain_;
  FaceRule rule_;
  PerBlock<std::unique_ptr<PhysicalBoundaries>> sides_;
  PerBlock<Box> ready_;
  std::optional<AxisJoin> axis_;
  std::optional<ShearJoin> shear_;
  std::vector<Join*> joins_;
  std::optional<LevelJoin> levels_;
  std::map<std::pair<AxisSet, int>, std::shared_ptr<const Plan>> plans_;
};

}  // namespace mhd
