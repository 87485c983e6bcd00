// The one loop, through which every kernel runs.
//
// A kernel is a function of a place and of plain values, such as views of fields:
//
//     MHD_KERNEL void scale(const Run& run, View out, View values, double factor) {
//       for (const int i : run) store(out.at(run.start) + i, factor * load(values.at(run.start) +
//       i));
//     }
//     launch<scale>(box, out, values, 2.0);
//
// The place is the `Index` of one point, or a `Run` of points that the kernel takes in vectors. On
// the CPU a run is a row, and on a GPU it is one point. Places come in any order or all at once, so
// a kernel must not read or write what it writes at another place.
//
// A kernel may be a const member function of a plain class, whose object is then the first
// argument. A parameter that is a reference without const is the result of a reduction. Each thread
// of a GPU would start with a new one, so it has to be able to `add` another, in any order.
#pragma once

#include <functional>
#include <limits>
#include <tuple>
#include <type_traits>
#include <vector>

#include "base/box.hpp"
#include "base/elementary.hpp"
#include "grid/device.hpp"

#define MHD_KERNEL [[gnu::flatten]] MHD_HOST_DEVICE

namespace mhd {

/// Points that follow each other along axis 0. As a range, it gives the offset of each vector. The
/// last vector may reach beyond it.
struct Run {
  Index start;
  int count;

  [[nodiscard]] constexpr Offsets begin() const { return {}; }
  [[nodiscard]] constexpr int end() const { return count; }
  [[nodiscard]] constexpr Index at(int i) const { return moved(start, 0, i); }
  /// The lanes of the vector at an offset that belong to it.
  [[nodiscard]] MHD_INLINE LaneMask inside(int i) const { return first_lanes(count - i); }
  /// Those of its points whose index along an axis is `plane`.
  [[nodiscard]] constexpr Box in_plane(int axis, int plane) const {
    return row_in_plane(start, count, axis, plane);
  }
};

/// The result of a reduction to the largest value, or zero if that is more.
struct Largest {
  Lanes lanes = 0.0;

  MHD_INLINE void raise(const LaneMask& chosen, const Lanes& value) {
    lanes = choose(chosen && value > lanes, value, lanes);
  }
  MHD_INLINE void add(const Largest& more) { lanes = max(lanes, more.lanes); }
  [[nodiscard]] MHD_INLINE double value() const { return largest(lanes); }
};

/// The same for the least and the largest value.
struct Extremes {
  Lanes least = std::numeric_limits<double>::max(), most = std::numeric_limits<double>::lowest();

  MHD_INLINE void take(const LaneMask& chosen, const Lanes& value) {
    least = choose(chosen && value < least, value, least);
    most = choose(chosen && value > most, value, most);
  }
  MHD_INLINE void add(const Extremes& more) {
    *this = {min(least, more.least), max(most, more.most)};
  }
};

/// And for a number of points.
struct PointCount {
  double points = 0;

  MHD_INLINE void take(const LaneMask& chosen) { points += count_of(chosen); }
  MHD_INLINE void add(const PointCount& more) { points += more.points; }
};

/// The points of a box, in runs of at most `width` and in a shuffled order.
std::vector<Run> shuffled_runs(const Box& box, int width);

/// One pass of a wavefront over its `rows`. Row (j, k) is done when the front reaches
/// (j + lag[1], k + lag[2]).
struct RowTask {
  Box rows;
  Index lag;
  std::function<void(const Index& start, int count)> work;
  /// The points that its kernel takes at once.
  int width = kLanes;
};

/// What can be copied to a GPU byte by byte: it owns nothing, and has no reference. Its pointers
/// must lead to the values of fields, tables, buffers or `Lists`.
template <class T>
concept Plain = std::is_trivially_copyable_v<T> && std::is_copy_assignable_v<T>;

template <class P>
concept KernelParameter = Plain<std::remove_cvref_t<P>> &&
    (std::is_const_v<std::remove_reference_t<P>> || !std::is_reference_v<P> ||
     requires(P result) { result.add(result); });

#ifdef __CUDACC__
/// Nothing launches this yet. It makes nvcc compile each kernel for a GPU, and the sum of two of
/// its results.
template <class Loop, class... Values>
__global__ void on_device(Index first, Values*... values) {
  const Index at{first[0] + static_cast<int>(threadIdx.x), first[1], first[2]};
  Loop::along({at, 1}, *values...);
  const auto reduce = [](auto& value) {
    if constexpr (requires { value.add(value); }) value.add(value);
  };
  (reduce(*values), ...);
}
#endif

template <auto Kernel, class Place, KernelParameter... Parameters>
struct Loop {
  static constexpr bool kRuns = std::is_same_v<Place, Run>;
  static constexpr int kWidth = kRuns ? kLanes : 1;

  template <class First, class... Rest>
  MHD_INLINE static void call(const Place& place, First& first, Rest&... rest) {
    if constexpr (std::is_member_function_pointer_v<decltype(Kernel)>) {
      (first.*Kernel)(place, rest...);
    } else {
      Kernel(place, first, rest...);
    }
  }

  MHD_INLINE static void along(const Run& run, Parameters... values) {
    if constexpr (kRuns) {
      call(run, values...);
    } else {
      for (int i = 0; i < run.count; ++i) call(run.at(i), values...);
    }
  }

  [[gnu::noinline]] static void rows(const Box& box, Parameters... values) {
    const int count = box.size(0);
    for (int k = box.lo[2]; k < box.hi[2]; ++k) {
      for (int j = box.lo[1]; j < box.hi[1]; ++j) along({{box.lo[0], j, k}, count}, values...);
    }
  }

  static void launch(const Box& box, Parameters... values) {
    compile_for_device();
    if (box.empty()) return;
    if (!emulates_device) return rows(box, values...);
    const InKernels access;
    for (const Run& run : shuffled_runs(box, kWidth))
      rows(run.in_plane(1, run.start[1]), values...);
  }

  static RowTask task(const Box& rows, const Index& lag, Parameters... values) {
    compile_for_device();
    const auto work = [kept = std::tuple<Parameters...>(values...)](const Index& start, int count) {
      std::apply([&](auto&... value) { along({start, count}, value...); }, kept);
    };
    return {rows, lag, work, kWidth};
  }

  static void compile_for_device() {
#ifdef __CUDACC__
    [[maybe_unused]] const auto entry = on_device<Loop, std::remove_reference_t<Parameters>...>;
#endif
  }
};

template <auto Kernel, class Place, class... Parameters>
Loop<Kernel, Place, Parameters...> loop_of(void (*)(const Place&, Parameters...));
template <auto Kernel, class Class, class Place, class... Parameters>
Loop<Kernel, Place, const Class&, Parameters...> loop_of(void (Class::*)(const Place&,
                                                                         Parameters...) const);

/// Runs a kernel on the points of a box. Fields and states turn into the views that it takes.
template <auto Kernel, class... Arguments>
void launch(const Box& box, Arguments&&... arguments) {
  decltype(loop_of<Kernel>(Kernel))::launch(box, std::forward<Arguments>(arguments)...);
}

template <class Parameter, class Argument>
inline constexpr bool kOutlivesTask =
    !std::is_reference_v<Parameter> || (std::is_lvalue_reference_v<Argument> &&
                                        std::is_convertible_v<std::remove_reference_t<Argument>*,
                                                              std::remove_reference_t<Parameter>*>);

/// The same as a task of a wavefront. What the kernel takes by reference is not copied, and so has
/// to stay until the wavefront has run.
template <auto Kernel, class... Arguments>
RowTask task(const Box& rows, const Index& lag, Arguments&&... arguments) {
  return [&]<class Place, class... Parameters>(Loop<Kernel, Place, Parameters...> loop) {
    static_assert((kOutlivesTask<Parameters, Arguments> && ...), "A temporary needs a copy.");
    return loop.task(rows, lag, std::forward<Arguments>(arguments)...);
  }(decltype(loop_of<Kernel>(Kernel)){});
}

}  // namespace mhd
