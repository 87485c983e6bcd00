#include "formula/operation.hpp"

#include <utility>

#include "formula/carriers.hpp"

// libc++ has no special functions.
#ifndef __cpp_lib_math_special_functions
#include <boost/math/special_functions/bessel.hpp>
#endif

namespace mhd {
namespace {

double real_order_bessel(double order, double x) {
  if (order == std::round(order)) return arithmetic::whole_order_bessel(order, x);
  if (!arithmetic::in_bessel_domain(order, x) || order < 0 || x < 0) return arithmetic::kNaN;
#ifdef __cpp_lib_math_special_functions
  return std::cyl_bessel_j(order, x);
#else
  return boost::math::cyl_bessel_j(order, x);
#endif
}

template <Opcode Code, size_t... Argument>
void run_built_in(ArgumentRows in, double* out, int count,
                  std::index_sequence<Argument...> /*arguments*/) {
  for (int i = 0; i < count; ++i) out[i] = arithmetic::compute<Code>(in[Argument][i]...);
}

void run_other(const Operation& operation, ArgumentRows in, double* out, int count) {
  switch (operation.code) {
    case Opcode::real_order_bessel:
      std::transform(in[0], in[0] + count, in[1], out, real_order_bessel);
      return;
    case Opcode::table: return operation.table->evaluate(in, out, count);
    case Opcode::table_range: std::copy_n(in.back(), count, out); return;
    case Opcode::diffusivity:
      return evaluate_diffusivity(static_cast<Diffusivity>(operation.component), *operation.table,
                                  in, out, count);
    default: return operation.owner->run(operation, in, out, count);
  }
}

/// Each code has a loop of its own, so that a short row pays for no other's registers.
RowKernel kernel_of(Opcode code) {
  switch (code) {
#define MHD_ROW_OF_OPERATION(code, name, arity, value)                               \
  case Opcode::code:                                                                 \
    return [](const Operation&, ArgumentRows in, double* out, int count) {           \
      run_built_in<Opcode::code>(in, out, count, std::make_index_sequence<arity>{}); \
    };
    MHD_BUILT_IN_OPERATIONS(MHD_ROW_OF_OPERATION)
#undef MHD_ROW_OF_OPERATION
    default: return run_other;
  }
}

void run_filled(const Operation& operation, ArgumentRows in, double* out, int count) {
  kernel_of(operation.code)(operation, in, out, count);
  for (int i = 0; i < count; ++i) out[i] = operation.left_domain(in, out, i) ? 1 : out[i];
}

/// These operations have no value for some pairs of zeros and infinities, such as 0/0.
bool has_indeterminate_forms(Opcode code) {
  return code == Opcode::add || code == Opcode::subtract || code == Opcode::multiply ||
         code == Opcode::divide || code == Opcode::mod || code == Opcode::bessel ||
         code == Opcode::real_order_bessel;
}

}  // namespace

RowKernel Operation::kernel() const { return filled ? run_filled : kernel_of(code); }

bool Operation::left_domain(ArgumentRows in, const double* out, int i) const {
  const auto is_nan = [&](const double* values) { return std::isnan(values[i]); };
  const auto is_extreme = [&](const double* values) {
    return values[i] == 0 || std::isinf(values[i]);
  };
  return is_nan(out) && std::ranges::none_of(in, is_nan) &&
         !(has_indeterminate_forms(code) && std::ranges::all_of(in, is_extreme));
}

}  // namespace mhd
