// Fills ghost cells. The result depends on the interior and the time alone, and not on how the
// grid is divided among ranks.
#pragma once

#include <map>
#include <vector>

#include "boundary/halo.hpp"
#include "boundary/poles.hpp"
#include "boundary/shear.hpp"
#include "state/prescribed.hpp"

namespace mhd {

class Boundaries {
 public:
  /// Collective, as are all the fills.
  Boundaries(const Mesh& mesh, FaceRule rule);

  /// With GLM, notes the field through the conducting walls, before the first fill. `initial` is
  /// the field in cells, if no formulas give it.
  void thread_walls(const Settings& settings, const VectorField& initial);

  /// `sound_squared` lets an isothermal gas's boundary formulas see the pressure.
  void fill(const State& state, double time, const Field& sound_squared, int depth);
  void fill_field(const VectorField& field, double time, int depth);
  /// Which sides' ghosts a fill leaves as they are.
  enum class Keep { none, outflow, prescribed };
  /// A coefficient or a flag.
  void fill_scalar(const Field& values, int depth, Keep keep = Keep::none);

  /// Whether any boundary of the domain prescribes values.
  [[nodiscard]] bool prescribes() const { return prescribes_; }
  /// Whether any boundary of the domain prescribes a field that changes with time.
  [[nodiscard]] bool field_varies() const { return field_varies_; }
  /// The same for any variable.
  [[nodiscard]] bool varies() const { return varies_; }
  /// Whether one prescribes a density that depends on the time, the velocity or the pressure.
  [[nodiscard]] bool density_varies() const { return density_varies_; }
  [[nodiscard]] Shear& shear() { return shear_; }
  [[nodiscard]] const Poles& poles() const { return poles_; }

 private:
  struct Request {
    State state;
    std::vector<Variable> variables;
    double time = 0;
    int depth = 0;
    Field sound_squared{};
    bool scalar = false;
    Keep keep = Keep::none;
  };

  void run(const Request& request);
  [[nodiscard]] Box span(int d, int depth) const;
  void set_axis_faces(const VectorField& field, const Box& cells);
  void fill_side(const Request& request, int d, int side);
  void copy_side(std::span<const Variable> variables, int d, int side, const Box& across,
                 int depth);
  void close_normal_field(const VectorField& field, int d, int side, const Box& across,
                          int depth) const;
  void keep_pressure(const State& state, int d, int side, const Box& across, int depth) const;
  std::vector<Prescribed>& layers(int d, int side, int depth);

  const Mesh& mesh_;
  FaceRule rule_;
  Halo halo_;
  Poles poles_;
  Shear shear_;
  /// Periodic axes come last, so that corners are exact copies across a periodic seam.
  std::vector<int> order_;
  std::map<Index, std::vector<Prescribed>> layers_;
  /// With GLM: the field through each conducting wall, in the cells beside it.
  std::array<std::array<Field, 2>, 3> wall_field_;
  bool prescribes_ = false;
  bool field_varies_ = false;
  bool varies_ = false;
  bool density_varies_ = false;
};

}  // namespace mhd
