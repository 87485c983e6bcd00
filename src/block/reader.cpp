#include "block/reader.hpp"

#include "block/cell_row.hpp"

namespace mhd {
namespace {

template <class Value>
void write_row(int count, double* out, const Value& value) {
  int i = 0;
  for (; i + kLanes <= count; i += kLanes) store(out + i, value(i));
  if (i < count) std::copy_n(unpack(value(i)).begin(), count - i, out + i);
}

}  // namespace

StateReader state_reader(const Block& block, const State& state, const Field& sound_squared,
                         const VectorField& current) {
  return [&block, state, sound_squared, current](Symbol symbol, const Index& start, int count,
                                                 double* out) {
    const CellRow cells(block.grid, block.model, state, start);
    const auto axis = [&](Symbol first) {
      return block.grid.storage_axis(static_cast<int>(symbol) - static_cast<int>(first));
    };
    if (symbol == Symbol::rho) {
      std::copy_n(state.rho.at(start), count, out);
    } else if (symbol == Symbol::p && block.model.ideal) {
      write_row(count, out, [&](int i) { return cells(i).p; });
    } else if (symbol == Symbol::p) {
      write_row(count, out,
                [&](int i) { return cells(i).rho * load(sound_squared.at(start) + i); });
    } else if (symbol < Symbol::B1) {
      write_row(count, out, [&, a = axis(Symbol::v1)](int i) { return cells(i).v[a]; });
    } else if (symbol < Symbol::J1) {
      write_row(count, out, [&, a = axis(Symbol::B1)](int i) { return cells(i).B[a]; });
    } else if (symbol >= Symbol::tracer) {
      const double* tracer = state.tracers[static_cast<int>(symbol) - kNamedSymbols].at(start);
      write_row(count, out, [&](int i) { return load(tracer + i) / cells(i).rho; });
    } else {
      std::copy_n(current[axis(Symbol::J1)].at(start), count, out);
    }
  };
}

}  // namespace mhd
