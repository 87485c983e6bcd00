#include "grid/operators.hpp"

#include "base/dispatch.hpp"

namespace mhd {
namespace {

/// out = base + term(i) along a run.
template <class Term>
MHD_INLINE void add_term(const Run& run, const View& base, const View& out, const Term& term) {
  const double* from = base ? base.at(run.start) : nullptr;
  double* to = out.at(run.start);
  for (const int i : run) store(to + i, from != nullptr ? load(from + i) + term(i) : term(i));
}

template <bool Uniform, int Dim, int A>
MHD_KERNEL void curl_run(const Run& run, const Curl& curl, const VectorView& vector, double factor,
                         View base, View out) {
  const CurlRow<Uniform, Dim, A> row(curl, run.start, rows_of(vector));
  add_term(run, base, out, [&](int i) { return factor * row(i); });
}

MHD_KERNEL void mean_run(const Run& run, View values, std::ptrdiff_t step, View base, View out) {
  const double* here = values.at(run.start);
  add_term(run, base, out, [&](int i) { return 0.5 * (load(here + i) + load(here + step + i)); });
}

MHD_KERNEL void scaled_run(const Run& run, View values, double factor, View base, View out) {
  const double* from = values.at(run.start);
  add_term(run, base, out, [&](int i) { return factor * load(from + i); });
}

}  // namespace

void add_curl(const Grid& grid, const Curl& curl, const VectorView& vector, double factor,
              const VectorView& base, const VectorView& out, const Box& cells) {
  const bool onto_faces = curl[0][0].first == 0;
  dispatch_flag(grid.uniform(), [&](auto uniform) {
    dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      unroll<3>([&](auto a) {
        launch<curl_run<decltype(uniform)::value, decltype(dim)::value, decltype(a)::value>>(
            grid.points(cells, onto_faces ? face(a) : edge(a)), curl, vector, factor, base[a],
            out[a]);
      });
    });
  });
}

void add_mean(const Grid& grid, const View& values, int axis, int by, const View& base,
              const View& out, const Box& box) {
  launch<mean_run>(box, values, grid.present(axis) ? by * values.stride(axis) : 0, base, out);
}

VectorField to_faces(const Grid& grid, const VectorField& cells) {
  VectorField faces = grid.vector_field();
  for (int a = 0; a < 3; ++a) {
    add_mean(grid, cells[a], a, -1, {}, faces[a],
             grid.points(grid.grown(grid.interior(), 1), face(a)));
  }
  return faces;
}

void add_scaled(const View& values, double factor, const View& base, const View& out,
                const Box& box) {
  launch<scaled_run>(box, values, factor, base, out);
}

}  // namespace mhd
