#include "terms/flow/face_sweep.hpp"

#include "base/dispatch.hpp"
#include "physics/frame.hpp"
#include "physics/three_waves.hpp"
#include "state/barotrope.hpp"
#include "state/cell_row.hpp"
#include "terms/flow/inertia_rows.hpp"

namespace mhd {
namespace {

/// Whether the faces along d shrink to nothing at a boundary. The error of a first-order flux would
/// be divided by the distance from there.
bool reaches_axis(const Block& block, int d) {
  const AxisSettings& axis = block.grid.axis(d);
  return std::ranges::count(axis.sides, BoundaryType::axis, &SideSettings::base) > 0 ||
         (d == 0 && !block.metric.flat(0) && axis.faces.front() == 0);
}

Index primitives_lag(const Tile& tile) { return tile.lag(1 - tile.ghosts); }
Index faces_lag(const Tile& tile, int d) { return tile.lag(1, d, 0); }

template <int Azimuth>
MHD_KERNEL void convert(const Tile& tile, const StateView& state, const Run& run, double* row) {
  const Index& start = run.start;
  const FlowStage& stage = tile.stage;
  const CellRow cells(tile.grid, tile.model, state, start);
  const double* sound_squared = tile.isothermal ? stage.sound_squared.at(start) : nullptr;
  // What goes to the slot of the pressure, unless the energy gives that.
  const double* given = sound_squared;
  if (const Barotrope* law = tile.model.barotrope) {
    double* pressure = row + cell_slot::p * kPitch;
    double* sound = row + tile.sound * kPitch;
    law->evaluate(state.rho.at(start), run.count, pressure, sound);
    given = pressure;
    sound_squared = sound;
  }
  const double* psi = state.psi ? state.psi.at(start) : nullptr;
  const bool with_emf = tile.emf == Emf::uct_contact;
  const double* orbit = Azimuth > 0 ? stage.orbit.at(start) : nullptr;
  const bool predicts = stage.predicts;
  const double gamma = tile.model.gamma;
  const int fast_bound = tile.fast_bound;
  for (const int i : run) {
    CellLanes cell = cells(i);
    if constexpr (Azimuth > 0) cell.v[Azimuth] -= load(orbit + i);
    put(row + i, cell_slot::rho, cell.rho);
    put(row + i, cell_slot::p, given != nullptr ? load(given + i) : cell.p);
    unroll<3>([&](auto a) {
      put(row + i, cell_slot::v + a, cell.v[a]);
      put(row + i, cell_slot::B + a, cell.B[a]);
      if (with_emf) {
        put(row + i, cell_slot::emf + a,
            cell.v[after_next(a)] * cell.B[next(a)] - cell.v[next(a)] * cell.B[after_next(a)]);
      }
    });
    if (psi != nullptr) put(row + i, cell_slot::psi, load(psi + i));
    if (!predicts) continue;
    const Lanes sound =
        sound_squared != nullptr ? load(sound_squared + i) : gamma * cell.p * cell.inverse_rho;
    const FastBound<Lanes> bound = fast_bound_of(sound, 2.0 * cell.magnetic, cell.inverse_rho);
    put(row + i, fast_bound, bound.across);
    put(row + i, fast_bound + 1, bound.slowing);
  }

  int slot = tile.first_concentration;
  for (const View& tracer : state.tracers) {
    const double* density = tracer.at(start);
    for (const int i : run) put(row + i, slot, load(density + i) / get(row + i, cell_slot::rho));
    ++slot;
  }
  for (int n = 0; n < tile.carried(); ++n)
    copy_row(state.carried[n].at(start), run.count, row + (slot + n) * kPitch);
}

/// The solver saw the gas from its orbit, but the gas carries the orbit's momentum and energy too.
MHD_HOST_DEVICE void add_orbit(const Tile& tile, const RiemannRow& row) {
  const double* below = tile.stage.orbit.at(row.below());
  const double* above = tile.stage.orbit.at(row.start);
  const int along = flux_slot::momentum_along(tile.grid.azimuth(), row.axis);
  for (const int i : row) {
    double* flux = row.flux + i;
    Lanes momentum = get(flux, along);
    Lanes energy = get(flux, flux_slot::energy);
    boost(0.5 * (load(below + i) + load(above + i)), get(flux, flux_slot::mass), momentum, energy);
    put(flux, along, momentum);
    if (row.model.ideal) put(flux, flux_slot::energy, energy);
  }
}

}  // namespace

FaceSweep::FaceSweep(SweepSetup& setup, const Tile& tile)
    : walls_(setup),
      open_boundaries_(setup, tile),
      deviations_(setup.block.grid),
      lever_arms_(setup),
      solver_(setup.settings.scheme.riemann),
      plain_emf_(tile.emf == Emf::uct_hlld ? Emf::uct_hll : tile.emf),
      narrow_(setup.block.narrowness(kCentre)),
      part_size_(cell_slot::count + tile.model.tracers + tile.most_carried + 3),
      scratch_(tile.buffer(setup, scratch_parts * part_size_)),
      shares_(tile.buffer(setup, 2)) {
  using namespace cell_slot;
  const Settings& settings = setup.settings;
  const Formula& sound = settings.physics.sound_speed;
  sound_squared_ = tile.weighed ? -1 : sound.is_constant() ? square(sound.value()) : 0;
  first_tracer_ = tile.emf == Emf::none ? side_slot::count
                  : sound_squared_ <= 0 ? side_slot::bn
                                        : side_slot::p;
  first_carried_ = first_tracer_ + tile.model.tracers;
  sound_slot_ = first_carried_ + tile.most_carried;
  share_slot_ = sound_slot_ + (tile.model.barotrope != nullptr ? 1 : 0);
  const int slots = share_slot_ + (tile.weighed ? 1 : 0);
  lower_ = tile.buffer(setup, slots);
  // A first-order predictor errs differently on the two sides of a level's border. Each move of the
  // border would leave that error behind in the gas, and a finer grid makes more moves.
  const bool adaptive = settings.grid.refinement && settings.grid.refinement->adaptive();
  for (int d = 0; d < tile.grid.dimensions(); ++d) {
    // A wide stencil damps too little to hold down what a first-order predictor amplifies.
    full_order_[d] = settings.scheme.reconstruction != Reconstruction::linear ||
                     reaches_axis(setup.block, d) || tile.deviates || tile.weighed || adaptive ||
                     (settings.grid.ring_average && d == tile.grid.azimuth());
    const int t = next(d);
    const int b = after_next(d);
    const auto field = [](int a) { return Reconstructor::Source{B + a, Range::any, edge(a)}; };
    std::vector<Reconstructor::Source> sources{
        {rho, Range::one_sign}, {v + d},  {v + t}, {v + b}, field(t), field(b),
        {p, Range::one_sign},   field(d), {psi}};
    sources.resize(first_tracer_);
    for (int slot = tile.first_concentration; slot < tile.sound; ++slot)
      sources.push_back({slot, slot < tile.first_carried ? Range::neighbours : Range::one_sign});
    std::vector<int> cell_slots(std::max<size_t>(sources.size(), side_slot::bn));
    std::ranges::transform(sources, cell_slots.begin(), &Reconstructor::Source::slot);
    cell_slots_[d] = setup.lists.keep(std::move(cell_slots)).data();
    sources_[d] = setup.lists.keep(std::move(sources));
    upper_[d] = tile.buffer(setup, slots, tile.lag(0, d, 1));
  }
}

void FaceSweep::begin(const Tile& tile, const State& from, std::span<const AmbientBoundary> ambient,
                      const std::vector<Stream>& later) {
  open_boundaries_.begin(tile, ambient);
  upcoming_count_ = {};
  const int dimensions = tile.grid.dimensions();
  int streams = 0;
  const auto share_out = [&](const View& field, const Index& lag) {
    const int d = streams++ % dimensions;
    if (dimensions == 1 || upcoming_count_[d] == kMostUpcoming) return;
    const Index own = faces_lag(tile, d);
    upcoming_[d][upcoming_count_[d]++] = {
        field.at({tile.ghosts, own[1] + 1 - lag[1], own[2] - lag[2]}), field.stride(1),
        field.stride(2)};
  };
  for (const VariableRow& row : tile.model.variables->conserved()) {
    // A cell's field reaches to its upper face.
    const bool reaches = row.location != kCentre && tile.grid.present(row.number);
    share_out(from[row], moved(primitives_lag(tile), row.number, reaches ? -1 : 0));
  }
  for (int d = 0; d < dimensions && tile.stage.shock_flags[d]; ++d)
    share_out(tile.stage.shock_flags[d], faces_lag(tile, d));
  for (const Stream& stream : later) share_out(stream.values, stream.lag);
}

void FaceSweep::add_tasks(const Tile& tile, std::vector<RowTask>& tasks) {
  const GridView& grid = tile.grid;
  for (RowBuffer* buffer : {&lower_, &scratch_, &shares_}) buffer->move_to(tile.extent.lo);
  // Without reconstruction, the cells are read only as far as the faces.
  const bool narrow = tile.stage.predicts && std::ranges::count(full_order_, true) == 0;
  const Box cells =
      narrow ? tile.full_width(grid.grown(tile.cells, std::max(tile.halo, 1))) : tile.extent;
  dispatch<0, 1, 2>(tile.stage.orbit ? grid.azimuth() : 0, [&](auto azimuth) {
    tasks.push_back(task<&FaceSweep::primitives<decltype(azimuth)::value>>(
        cells, primitives_lag(tile), *this, tile));
  });
  for (int d = 0; d < grid.dimensions(); ++d) {
    upper_[d].move_to(tile.extent.lo);
    const Box faces =
        grid.grown(tile.cells, tile.halo).with(d, tile.cells.lo[d], tile.cells.hi[d] + 1);
    dispatch<0, 1, 2>(d, [&](auto axis) {
      constexpr int kD = decltype(axis)::value;
      if (!is_rough(tile, d))
        tasks.push_back(task<&FaceSweep::sides<kD>>(tile.full_width(faces.grown(d, 1, 0)),
                                                    faces_lag(tile, d), *this, tile));
      tasks.push_back(
          task<&FaceSweep::fluxes<kD>>(tile.full_width(faces), faces_lag(tile, d), *this, tile));
    });
  }
}

template <int Azimuth>
void FaceSweep::primitives(const Run& run, const Tile& tile) const {
  double* row = tile.primitives.at(run.start);
  const auto take = [&](const StateView& state) {
    convert<Azimuth>(tile, state, run, row);
    if (open_boundaries_.any()) open_boundaries_.fill(tile, state, run, row);
    if (walls_.any(tile)) walls_.tie_ghosts(tile, run);
  };
  if (!tile.deviates) return take(tile.from);
  take(tile.stage.steady);
  double* steady = tile.steady.at(run.start);
  for (int slot = 0; slot < tile.fast_bound; ++slot)
    copy_row(row + slot * kPitch, run.count, steady + slot * kPitch);
  take(tile.from);
  Deviations::find(run, tile);
}

void FaceSweep::convert_origin(const Tile& tile, const Run& run, double* row) const {
  dispatch<0, 1, 2>(tile.stage.orbit ? tile.grid.azimuth() : 0, [&](auto azimuth) {
    convert<decltype(azimuth)::value>(tile, tile.origin, run, row);
  });
  if (open_boundaries_.any()) open_boundaries_.fill(tile, tile.origin, run, row);
}

template <int D>
void FaceSweep::sides(const Run& run, const Tile& tile) const {
  const RowBuffer& cells = tile.deviates ? tile.deviations : tile.primitives;
  const std::array faces{lower_.at(run.start), upper_[D].at(run.start)};
  tile.reconstruct[D](cells, sources(tile, D), run, faces[0], faces[1]);
  if (!tile.stage.smooth || !add_flags(tile.stage.smooth, run.start, run, shares_.at(run.start)))
    return;
  // A limiter leaves a kink at each extremum, whose dissipation would be all the heat of cold gas.
  constexpr int kMoving = side_slot::p - side_slot::vn;
  const std::array free{scratch(run.start, safe_left), scratch(run.start, safe_right)};
  tile.reconstruct[D](cells, sources_[D].subspan(side_slot::vn, kMoving), run, free[0], free[1],
                      false);
  for (size_t n = 0; n < 2; ++n)
    blend_row(shares_.at(run.start), free[n], faces[n] + side_slot::vn * kPitch, kMoving,
              run.count);
}

template <int D>
void FaceSweep::fluxes(const Run& run, const Tile& tile) const {
  const FlowStage& stage = tile.stage;
  const Index& start = run.start;
  const Index below = moved(start, D, -1);
  const bool rough = is_rough(tile, D);
  double* left = (rough ? tile.primitives : upper_[D]).at(below);
  double* right = (rough ? tile.primitives : lower_).at(start);
  if (rough && walls_.any(tile)) walls_.stratify_ghosts(tile, D, run, sources(tile, D));
  if (!rough && walls_.any(tile))
    walls_.stratify(tile, D, run, tile.deviates ? tile.deviations : tile.primitives,
                    sources(tile, D), left, right);
  if (tile.deviates) deviations_.restore(tile, D, sources(tile, D), run, left, right);

  std::array<const double*, kMostUpcoming> ahead;
  for (int n = 0; n < upcoming_count_[D]; ++n) {
    const Upcoming& field = upcoming_[D][n];
    ahead[n] = field.origin + (start[0] + start[1] * field.row + start[2] * field.plane);
  }
  RiemannRow row{run,
                 D,
                 left,
                 right,
                 open_boundaries_.any()
                     ? open_boundaries_.normal_field(tile, D, run, shares_.at(start, 1))
                     : tile.from.B[D].at(start),
                 tile.fluxes[D].at(start),
                 tile.face_data[D].at(start),
                 tile.model,
                 sound_squared_,
                 stage.cleaning_speed,
                 std::span(ahead).first(upcoming_count_[D]),
                 tile.carried(),
                 first_carried_,
                 tile.first_carried_flux,
                 rough ? cell_slots_[D] : nullptr,
                 tile.fast_bound};
  if (row.model.barotrope != nullptr)
    row.cell_sound = {tile.primitives.at(below, tile.sound), tile.primitives.at(start, tile.sound)};
  if (stage.inertia) weigh(tile, row, left, right);
  solve(rough ? Riemann::three_waves : solver_, rough ? plain_emf_ : tile.emf, row);
  complete(tile, row);
  if (!rough) damp_ripples(tile, row);
  // The edges follow the limiter, so it must not see what needs a cell beyond the ghosts.
  if (!rough) limit(tile, row);
  if (lever_arms_.any(D)) lever_arms_.damp_ram_ripples(tile, row);
  if (stage.first_order) take_first_order(tile, row);
  if (open_boundaries_.any()) close_diodes(tile, row);
  if (stage.orbit) add_orbit(tile, row);
  if (lever_arms_.any(D)) lever_arms_.keep_spin(tile, row);
}

void FaceSweep::weigh(const Tile& tile, RiemannRow& row, double* left, double* right) const {
  const View& inertia = tile.stage.inertia;
  add_inertia({inertia.at(row.below()), inertia.at(row.start)}, tile.isothermal, row.count,
              share_slot_, left, right);
  if (row.model.barotrope == nullptr) return;
  slow_sound(row, share_slot_, sound_slot_, {left, right});
  row.cell_sound = {left + sound_slot_ * kPitch, right + sound_slot_ * kPitch};
}

/// Adds the walls and the tracers to a solver's fluxes. The mass that crosses a face has the
/// concentration of the side that it comes from.
void FaceSweep::complete(const Tile& tile, const RiemannRow& row) const {
  if (tile.stage.inertia) remove_inertia(row, share_slot_);
  if (walls_.any(tile)) walls_.set_stress(tile, row);
  for (int n = 0; n < row.model.tracers; ++n) {
    const int slot = row.slot(first_tracer_ + n);
    for (const int i : row) {
      const Lanes mass = get(row.flux + i, flux_slot::mass);
      put(row.flux + i, tile.first_tracer_flux + n,
          mass * choose(mass > Lanes(0.0), get(row.left + i, slot), get(row.right + i, slot)));
    }
  }
}

}  // namespace mhd
