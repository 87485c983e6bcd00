// One kernel for each built-in operation of formulas, to show that all compile for a GPU.
#include "formula/opcode.hpp"

#define MHD_OPERATION(code, name, arity, value)                                        \
  extern "C" __global__ void operation_##code(const double* in, double* out) {      \
    *out = mhd::arithmetic::compute<mhd::Opcode::code>(in[0], in[1], in[2], in[3]); \
  }
MHD_BUILT_IN_OPERATIONS(MHD_OPERATION)
