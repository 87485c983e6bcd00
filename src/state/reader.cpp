#include "state/reader.hpp"

#include "state/barotrope.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

template <class Value>
void write_row(int count, double* out, const Value& value) {
  const int whole = count / kLanes * kLanes;
  for (const int i : Vectors{whole}) store(out + i, value(i));
  if (whole == count) return;
  const auto rest = unpack(value(whole));
  unroll<kLanes - 1>([&](auto lane) {
    if (whole + lane < count) out[whole + lane] = rest[lane];
  });
}

MHD_KERNEL void find_sound_squared(const Run& run, const Model& model, View rho, View out) {
  model.barotrope->evaluate(rho.at(run.start), run.count, nullptr, out.at(run.start));
}

}  // namespace

StateReader state_reader(const Block& block, const State& state, const Field& sound_squared,
                         const VectorField& current) {
  return [&block, state, sound_squared, current](Symbol symbol, const Index& start, int count,
                                                 double* out) {
    const OnHost input_of_formulas;
    const double* rho = state.rho.at(start);
    const auto axis = [&](Symbol first) {
      return block.grid.storage_axis(static_cast<int>(symbol) - static_cast<int>(first));
    };
    if (symbol == Symbol::rho) {
      write_row(count, out, [&](int i) { return load(rho + i); });
    } else if (symbol == Symbol::p && block.model.ideal) {
      const CellRow cells(block.grid, block.model, state, start);
      write_row(count, out, [&](int i) { return cells(i).p; });
    } else if (symbol == Symbol::p && block.model.barotrope != nullptr) {
      block.model.barotrope->evaluate(rho, count, out, nullptr);
    } else if (symbol == Symbol::p) {
      write_row(count, out,
                [&](int i) { return load(rho + i) * load(sound_squared.at(start) + i); });
    } else if (symbol < Symbol::B1) {
      const double* momentum = state.momentum[axis(Symbol::v1)].at(start);
      write_row(count, out, [&](int i) { return load(momentum + i) * (1.0 / load(rho + i)); });
    } else if (symbol < Symbol::J1) {
      const CentredFieldRow field(block.grid, block.model.staggered, state.B, start);
      write_row(count, out, [&, a = axis(Symbol::B1)](int i) { return field.at(a, i); });
    } else if (kind_of(symbol) == Symbol::variable) {
      const VariableRow& row = block.model.variables->added()[number_of(symbol)];
      const double* values = state[row].at(start);
      write_row(count, out, [&](int i) {
        return row.per_mass() ? load(values + i) / load(rho + i) : load(values + i);
      });
    } else {
      std::copy_n(current[axis(Symbol::J1)].at(start), count, out);
    }
  };
}

Field sound_squared_of(const Block& block, const State& state, const Field& given) {
  if (block.model.barotrope == nullptr) return given;
  Field squared = block.grid.field();
  launch<find_sound_squared>(block.grid.interior(), block.model, state.rho, squared);
  return squared;
}

}  // namespace mhd
