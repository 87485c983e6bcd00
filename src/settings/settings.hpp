// A problem, typed and checked. Vectors are along the grid's axes x1, x2, x3.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/by_name.hpp"
#include "base/choices.hpp"
#include "formula/formula.hpp"
#include "formula/table.hpp"
#include "settings/variables.hpp"

namespace mhd {

/// Values for some or all of the variables. The field is B plus the discrete curl of A.
struct Solution {
  std::optional<Formula> rho, p;
  std::optional<VectorFormula> v;
  struct Magnetic {
    VectorFormula A, B;
  };
  std::optional<Magnetic> field;
  /// On a boundary: what is added to each component of that, as a formula of the ghost's own.
  VectorFormula field_from_inside{};
  /// If set, the formulas see this time whatever the run's.
  std::optional<double> frozen_time;
  /// The primitive values of the table's added rows, by their places among those.
  std::map<int, Formula> added;

  /// What the formulas of the fluid use.
  [[nodiscard]] SymbolSet fluid_symbols() const {
    SymbolSet used = rho.value_or(0).symbols() | p.value_or(0).symbols() |
                     symbols_of(v.value_or(VectorFormula{}));
    for (const auto& [number, formula] : added) used |= formula.symbols();
    return frozen_time ? used & ~kTime : used;
  }
  [[nodiscard]] bool sets_velocity() const { return v.has_value(); }
  [[nodiscard]] bool sets_fluid() const { return rho || p || v || !added.empty(); }
  [[nodiscard]] bool field_varies() const {
    return field && !frozen_time &&
           ((symbols_of(field->A) | symbols_of(field->B) | symbols_of(field_from_inside)) &
            kTime) != 0;
  }
};

/// One end of an axis: ghost cells are copied as `base` says, then take each layer's values.
struct SideSettings {
  /// One of periodic, shear_periodic, copy, reflective, axis and equator.
  BoundaryType base = BoundaryType::periodic;
  std::vector<Solution> layers;
  std::string name;
  /// The layers as they are for the problem's equilibrium.
  std::vector<Solution> steady_layers{};
  /// The electric field along the end, of which only the components along `electric_axes` are
  /// given. One term supplies those, and the others have none there.
  std::optional<VectorFormula> electric{};
  std::array<bool, 3> electric_axes{true, true, true};
  bool flow_supplies_electric = false;
  /// Whether it is `outflow` or `diode`, whose ghosts are copies too, and whether it is the second.
  bool open = false, diode = false;

  /// Whether the flow sees the ambient gas beyond it; see terms/flow/open_boundaries.hpp.
  [[nodiscard]] bool has_ambient() const {
    return open && std::ranges::none_of(layers, [](const Solution& layer) {
             return layer.rho || layer.p || layer.v;
           });
  }
  [[nodiscard]] bool sets_velocity() const {
    return std::ranges::any_of(layers, &Solution::sets_velocity);
  }
  [[nodiscard]] bool sets_field() const {
    return std::ranges::any_of(layers,
                               [](const Solution& layer) { return layer.field.has_value(); });
  }
};

struct AxisSettings {
  /// Cell widths, and the positions of the faces. Both are empty for an absent axis.
  std::vector<double> widths, faces;
  /// By how many e-folds the spacing grows across each cell, which places the faces of finer
  /// levels.
  std::vector<double> growth;
  std::array<SideSettings, 2> sides;
  bool uniform = true;

  [[nodiscard]] bool present() const { return !widths.empty(); }
  [[nodiscard]] int cells() const { return static_cast<int>(widths.size()); }
  [[nodiscard]] bool periodic() const { return sides[0].base == BoundaryType::periodic; }
  [[nodiscard]] bool sheared() const { return sides[0].base == BoundaryType::shear_periodic; }
  /// Whether the cells beyond one end are images of those at the other.
  [[nodiscard]] bool repeats() const { return periodic() || sheared(); }
};

struct RefinementSettings {
  /// The level that is asked for, or with `by_size` the largest width of a cell.
  Formula formula;
  bool by_size = false;
  int max_level = 0;
  /// Whether that is the user's limit, and not the last level that numbers can resolve.
  bool capped = false;
  /// Where the formula is NaN and this is not, that is a mistake and no 0/0.
  Formula filled = formula.with_domains_filled();

  [[nodiscard]] bool adaptive() const { return formula.uses(~kPosition); }
};

struct GridSettings {
  Geometry geometry = Geometry::cartesian;
  std::array<AxisSettings, 3> axes;
  /// How many blocks it is cut into; by default, one for each rank.
  std::optional<int> blocks;
  std::optional<RefinementSettings> refinement;
  /// Whether rings of narrow cells change only in their long waves; see rings/ring_filter.hpp.
  bool ring_average = false;
  std::string origin;

  [[nodiscard]] int dimensions() const {
    return static_cast<int>(axes[0].present()) + static_cast<int>(axes[1].present()) +
           static_cast<int>(axes[2].present());
  }
  [[nodiscard]] bool prescribes_electric() const {
    return std::ranges::any_of(axes, [](const AxisSettings& axis) {
      return axis.sides[0].electric || axis.sides[1].electric;
    });
  }
  [[nodiscard]] bool has_ambient() const {
    return std::ranges::any_of(axes, [](const AxisSettings& axis) {
      return axis.sides[0].has_ambient() || axis.sides[1].has_ambient();
    });
  }
  /// Whether gas and field can cross an axis: the grid reaches one, and has cells around it.
  [[nodiscard]] bool crosses_axis() const {
    const auto& ends = axes.at(geometry == Geometry::spherical ? 1 : 0).sides;
    return axes.at(azimuth()).present() &&
           std::ranges::count(ends, BoundaryType::axis, &SideSettings::base) > 0;
  }
  /// The axis along which a disc orbits: phi, or y in a box.
  [[nodiscard]] int azimuth() const { return geometry == Geometry::spherical ? 2 : 1; }
  [[nodiscard]] bool is_phi(int axis) const {
    return geometry != Geometry::cartesian && axis == azimuth();
  }
};

/// Rates per unit volume that are added to the fluid's equations.
struct Sources {
  Formula mass, energy;
  VectorFormula momentum;

  [[nodiscard]] SymbolSet symbols() const {
    return mass.symbols() | symbols_of(momentum) | energy.symbols();
  }
};

/// Of the ambipolar or the Hall term, whose diffusivity is eta B^2 or eta |B|.
struct FieldCoefficient {
  Formula value;
  /// Whether `value` is that diffusivity, and not eta.
  bool is_diffusivity = false;
  /// On the size of the diffusivity.
  std::optional<Formula> cap{};
};

/// The heat flux is -isotropic grad T - parallel b (b . grad T), with T = p / rho.
struct ConductionSettings {
  Formula isotropic;
  std::optional<Formula> parallel;
};

struct RelaxationSettings {
  Formula temperature, time;
};

struct DampingSettings {
  Formula rate;
  /// rho, p and the three components of v, where they are damped.
  std::array<std::optional<Formula>, 5> targets{};
};

/// Its tide and its vertical gravity are part of the potential.
struct ShearingBox {
  double omega = 0, q = 0;

  /// dv_y/dx of the orbits.
  [[nodiscard]] constexpr double shear() const { return -q * omega; }
};

/// Each is defined beside the code that uses it.
class Barotrope;
struct BodySettings;
struct DrivingSettings;

struct PhysicsSettings {
  Eos eos = Eos::ideal;
  double gamma = 0;
  Formula sound_speed;
  std::shared_ptr<const Barotrope> barotrope;
  std::optional<VectorFormula> ohmic;
  std::optional<FieldCoefficient> ambipolar, hall;
  /// Kinematic.
  std::optional<Formula> viscosity;
  std::optional<ConductionSettings> conduction;
  std::optional<RelaxationSettings> relaxation;
  std::optional<Formula> cooling;
  std::optional<DampingSettings> damping;
  std::optional<ShearingBox> shearing_box;
  /// Of a rotating frame, whose centrifugal force is part of the potential.
  double frame_omega = 0;
  std::optional<Formula> potential;
  std::optional<VectorFormula> acceleration;
  /// Newton's constant, for the gas's own gravity and for bodies.
  double G = 1;
  bool self_gravity = false;
  /// Whether that is of a sheet on a flat grid, whose density is a surface density, and the length
  /// that softens it. On a polar grid that may depend on R.
  bool thin_disc = false;
  Formula softening;
  /// If there are any, or sinks can form.
  std::shared_ptr<const BodySettings> bodies;
  std::shared_ptr<const DrivingSettings> driving;
  std::optional<Sources> sources;
  /// The reduced speed of light.
  std::optional<Formula> alfven_limit;
  std::optional<Formula> density_floor, pressure_floor;
  bool frozen_fluid = false;

  [[nodiscard]] bool ideal() const { return eos == Eos::ideal; }
  [[nodiscard]] bool has(DiffusionKind term) const {
    return std::array{ohmic.has_value(), ambipolar.has_value(), viscosity.has_value(),
                      conduction.has_value()}
        .at(static_cast<size_t>(term));
  }
  [[nodiscard]] bool diffuses() const {
    return std::ranges::any_of(kDiffusionKinds, [this](DiffusionKind term) { return has(term); });
  }
};

struct DiffusionSettings {
  DiffusionMethod method{};
  int order = 0;
  double alpha = 0, nu = 0, safety = 0;
  std::optional<double> max_ratio, overestimate, tolerance;

  [[nodiscard]] bool automatic() const { return method == DiffusionMethod::automatic; }
  [[nodiscard]] bool first_order() const {
    return method == DiffusionMethod::sts ||
           (order == 1 && (method == DiffusionMethod::rkl || method == DiffusionMethod::rkg));
  }

  /// For alpha < 0, RKG's polynomial leaves [-1, 1] between its ends, so only its first lobe, which
  /// is about one explicit step long, is stable.
  [[nodiscard]] bool only_first_lobe() const { return method == DiffusionMethod::rkg && alpha < 0; }
};

struct HallSettings {
  HallDamping damping{};
  /// The most whistler steps in one step.
  double max_ratio = 1;

  /// How many cells beyond an edge its electric field looks.
  [[nodiscard]] int reach() const { return damping == HallDamping::fourth_order ? 2 : 1; }
};

struct SchemeSettings {
  Riemann riemann{};
  Reconstruction reconstruction{};
  Limiter limiter{};
  Integrator integrator{};
  Emf emf{};
  double cfl = 0;
  DiffusionSettings diffusion;
  /// The terms that have a method of their own.
  std::map<DiffusionKind, DiffusionMethod> method_for;
  HallSettings hall;
  bool orbital_advection = false;
  bool dual_energy = false;
  /// Whether stiff terms are coupled to the flow, and not split from it.
  bool coupled = false;
  bool join_halves = false;

  [[nodiscard]] DiffusionSettings diffusion_of(DiffusionKind term) const {
    DiffusionSettings own = diffusion;
    if (method_for.contains(term)) own.method = method_for.at(term);
    if (own.only_first_lobe()) own.max_ratio = std::min(own.max_ratio.value_or(1), 1.0);
    return own;
  }

  /// Whether B lives on faces (constrained transport) or in cells (GLM).
  [[nodiscard]] bool staggered() const { return emf != Emf::none; }
  [[nodiscard]] int ghosts() const { return reconstruction == Reconstruction::linear ? 2 : 3; }
};

struct InternalBoundarySettings {
  Formula where;
  Solution values;
};

struct TimeSettings {
  double start = 0, end = 0;
  std::optional<double> step, wall_seconds;
  std::optional<std::int64_t> max_steps;
  std::string step_origin;
};

/// The columns that every history has.
inline constexpr Names<12> kStandardColumns{"step",   "time",      "dt",        "stages",
                                            "mass",   "momentum1", "momentum2", "momentum3",
                                            "energy", "kinetic",   "magnetic",  "div_b"};
/// Those that an average has before its coordinate.
inline constexpr Names<2> kAverageColumns{"step", "time"};

struct Column {
  std::string name;
  Reduction reduction{};
  Formula value, where;
};

/// A quantity that is written, under its name in the file.
struct OutputVariable {
  std::string name;
  Formula value;
};

/// A series of snapshots, of the whole grid or of a slice; or of averages, which have one axis.
struct SeriesSettings {
  std::string name;
  std::optional<double> every;
  std::vector<OutputVariable> variables;
  bool single_precision = false;
  /// Whether it has the standard variables in double precision, so that a run can start from it.
  bool complete = false;
  /// For each axis that a slice cuts, the index of its cell.
  std::array<std::optional<int>, 3> cuts;
  /// And its coordinate, which picks the cell on finer levels.
  std::array<double, 3> places{};
  /// The axis that an average keeps.
  int along = 0;

  [[nodiscard]] SymbolSet symbols() const {
    SymbolSet used = 0;
    for (const OutputVariable& variable : variables) used |= variable.value.symbols();
    return used;
  }
};

struct OutputSettings {
  std::string directory;
  bool overwrite = false;
  bool write_snapshots = true;
  SeriesSettings snapshots;
  std::vector<SeriesSettings> slices, averages;
  /// What terms add to the default variables of those, unless a parameter has taken the name.
  std::vector<OutputVariable> term_variables;
  std::vector<double> snapshot_times;
  double history_every = 0;
  std::vector<Column> columns;
  bool checkpoints = true;
  std::optional<double> checkpoint_every, checkpoint_minutes;
  int keep = 0;
};

struct Settings {
  std::string title;
  Device device = Device::cpu;
  GridSettings grid;
  PhysicsSettings physics;
  SchemeSettings scheme;
  VariableTable variables;
  std::vector<std::shared_ptr<Table>> tables;
  /// On the root: the files that the problem comes from.
  std::vector<std::string> input_files;
  /// What formulas gather from many cells, by its number.
  std::vector<Gathering> gatherings;
  /// Has only the tracers if the run starts from the snapshot `initial_file`.
  Solution initial;
  std::string initial_file, initial_file_origin;
  std::optional<Solution> exact, equilibrium;
  std::string equilibrium_origin;
  std::optional<InternalBoundarySettings> internal_boundary;
  /// What a term has read, if nothing outside its folder needs it.
  ByName of_terms;
  TimeSettings time;
  OutputSettings output;
  /// The problem file with overrides applied and defaults written out.
  std::string resolved;
  std::vector<std::string> warnings;
  /// For the summary at the start: the terms' phrases on its physics, and their lines on its
  /// scheme.
  struct {
    std::vector<std::string> physics, scheme;
  } description;
};

}  // namespace mhd
