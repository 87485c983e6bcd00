#include "levels/level_register.hpp"

namespace mhd {
namespace {

/// How much the points of a border count in a sum.
struct Weights {
  /// A uniform grid has none.
  std::span<const FluxMeasure> measures;
  /// The other axes' factors are the same on both levels, and can be zero.
  AxisSet halved;

  MHD_INLINE double operator()(int slot, const Index& at) const {
    const Separable& weight = measures[slot].weight;
    double product = 1;
    for (int d = 0; d < 3; ++d) product *= has(halved, d) ? weight.factors[d][at[d]] : 1;
    return product;
  }
};

MHD_KERNEL void read_edges(const Index& at, View edges, const BorderValues& out) {
  *out.at(at) = edges[at];
}

MHD_KERNEL void add_to_edges(const Index& at, const BorderValues& changes, View edges) {
  edges[at] += *changes.at(at);
}

MHD_KERNEL void add_change(const Index& at, const PlaneView& plane, View change,
                           const BorderValues& own) {
  *own.at(at) += change[plane.place(at, plane.slot_of(own.axis))];
}

/// The fine parts of a coarse point lie along the axes a and b. A part that is not there counts the
/// first one again.
MHD_KERNEL void add_up_parts(const Index& coarse, const BorderValues& own, int a, int b,
                             const Weights& weights, const BorderValues& sums) {
  const bool uniform = weights.measures.empty();
  const std::array by{has(weights.halved, a) ? 1 : 0, has(weights.halved, b) ? 1 : 0};
  const double scale = uniform ? 0.25 : 0.25 * (1 + by[0]) * (1 + by[1]);
  const std::array steps{by[0] * own.stride(a), by[1] * own.stride(b)};
  const Index at{2 * coarse[0], 2 * coarse[1], 2 * coarse[2]};
  const double* first = own.at(at);
  double* sum = sums.at(coarse);
  for (int slot = 0; slot < own.slots; ++slot) {
    const auto part = [&](int i, int j) {
      const double value = first[slot + i * steps[0] + j * steps[1]];
      return uniform ? value : value * weights(slot, moved(moved(at, a, i * by[0]), b, j * by[1]));
    };
    sum[slot] = scale * ((part(0, 0) + part(1, 1)) + (part(1, 0) + part(0, 1)));
  }
}

MHD_KERNEL void subtract_own(const Index& at, const BorderValues& own, const Weights& weights,
                             const BorderValues& sums) {
  const double* value = own.at(at);
  double* sum = sums.at(at);
  for (int slot = 0; slot < own.slots; ++slot)
    sum[slot] =
        (weights.measures.empty() ? sum[slot] : sum[slot] / weights(slot, at)) - value[slot];
}

/// For the face that has this edge at its lower (0) or upper (1) `end` along the derivative.
MHD_KERNEL void correct_face(const Index& at, const BorderValues& changes, const Difference& along,
                             bool uniform, int end, double factor, View faces) {
  const Index beside = moved(at, along.axis, -end);
  faces[beside] += factor * *changes.at(at) *
                   (uniform ? along.inverse_width : along.weight[at] * along.scale[beside]);
}

}  // namespace

LevelRegister::LevelRegister(const Block& block, bool of_edges, int slots)
    : block_(block),
      borders_(of_edges ? block.borders.edges : block.borders.faces),
      of_edges_(of_edges),
      slots_(slots) {
  if (empty()) return;
  int count = 0;
  for (const Border& border : borders_) {
    starts_.push_back(count);
    count += static_cast<int>(border.points.count()) * slots;
  }
  // There are no more sums than values.
  own_ = Field({{}, {count, 1, 1}});
  sums_ = Field({{}, {count, 1, 1}});
}

LevelRegister::LevelRegister(const Block& block) : LevelRegister(block, true, 1) {
  for (int a = 0; !empty() && !block.grid.uniform() && a < 3; ++a)
    measures_[a].push_back({{}, block.metric.measure(face(a), edge(a))});
}

LevelRegister::LevelRegister(const Block& block, int slots, const MeasureOf& measure_of)
    : LevelRegister(block, false, slots) {
  for (const Border& border : borders_) {
    std::vector<FluxMeasure>& measures = measures_[border.axis];
    while (!block.grid.uniform() && std::ssize(measures) < slots)
      measures.push_back(measure_of(border.axis, static_cast<int>(measures.size())));
  }
}

void LevelRegister::record(const VectorField& edges) const {
  for (size_t n = 0; n < borders_.size(); ++n)
    launch<read_edges>(borders_[n].points, edges[borders_[n].axis], own(n));
}

void LevelRegister::follow(const Register& ends) const {
  for (const SharedPlane& plane : ends) {
    for (size_t n = 0; n < borders_.size(); ++n) {
      const Box& points = borders_[n].points;
      if (has(plane.edges, borders_[n].axis))
        launch<add_change>(intersection(points, points.layer(plane.axis, plane.at)), plane,
                           plane.change, own(n));
    }
  }
}

void LevelRegister::sum_up() const {
  for (size_t n = 0; n < borders_.size(); ++n) {
    if (borders_[n].finer) continue;
    const int d = borders_[n].axis;
    const BorderValues sums = sums_of(borders_[n]);
    launch<add_up_parts>(sums.points, own(n), of_edges_ ? d : next(d), after_next(d),
                         Weights{measures_[d], halved(d)}, sums);
  }
}

void LevelRegister::compare() const {
  for (size_t n = 0; n < borders_.size() && borders_[n].finer; ++n) {
    const int d = borders_[n].axis;
    launch<subtract_own>(borders_[n].points, own(n), Weights{measures_[d], halved(d)},
                         sums_of(borders_[n]));
  }
}

void LevelRegister::set_changes(
    const std::function<void(const Border&, const Field&)>& find) const {
  for (const Border& border : borders_) {
    if (!border.finer) break;
    const Field change(border.points);
    find(border, change);
    launch<read_edges>(border.points, change, sums_of(border));
  }
}

void LevelRegister::correct_edges(const VectorField& edges) const {
  for (const Border& border : borders_) {
    if (!border.finer) break;
    launch<add_to_edges>(border.points, sums_of(border), edges[border.axis]);
  }
}

/// A face gets the changes of its four edges in the same order on any blocks.
void LevelRegister::correct_faces(double factor, const VectorField& faces) const {
  if (empty() || !borders_[0].finer) return;
  const Grid& grid = block_.grid;
  for (int part = 0; part < 12; ++part) {
    const int a = part / 4;
    const int term = part / 2 % 2;
    const int end = part % 2;
    const Difference& along = block_.metric.curl()[a][term];
    const int d = along.axis;
    if (!grid.present(d)) continue;
    const Box edges = grid.interior(face(a)).grown(d, -end, end);
    const double signed_factor = (term == end ? factor : -factor);
    for (const Border& border : borders_) {
      if (!border.finer) break;
      if (border.axis != 3 - a - d) continue;
      const Box used = intersection(border.points, edges);
      if (!used.empty())
        launch<correct_face>(used, sums_of(border), along, grid.uniform(), end, signed_factor,
                             faces[a]);
    }
  }
}

}  // namespace mhd
