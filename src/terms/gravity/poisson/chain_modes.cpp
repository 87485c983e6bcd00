#include "terms/gravity/poisson/chain_modes.hpp"

#include "base/fused.hpp"
#include "terms/gravity/poisson/eigenvectors.hpp"

namespace mhd {
namespace {

/// out[i] = the sum over j of matrix[i row + j column] in[j].
[[gnu::flatten]] void multiply(const double* matrix, std::ptrdiff_t row, std::ptrdiff_t column,
                               std::span<const Lanes> in, std::span<Lanes> out) {
  std::ptrdiff_t done = 0;
  const auto take = [&](auto width) {
    constexpr int kWidth = decltype(width)::value;
    for (; done + kWidth <= std::ssize(out); done += kWidth) {
      std::array<Lanes, kWidth> sums;
      sums.fill(0.0);
      for (const double* entry = matrix + done * row; const Lanes& value : in) {
        unroll<kWidth>([&](auto i) { sums[i] = plus_product(sums[i], entry[i * row], value); });
        entry += column;
      }
      unroll<kWidth>([&](auto i) { out[done + i] = sums[i]; });
    }
  };
  take(std::integral_constant<int, 8>());
  take(std::integral_constant<int, 2>());
  take(std::integral_constant<int, 1>());
}

}  // namespace

void ChainModes::Rows::add(int point, const double* row, int count, double factor) {
  points.push_back(point);
  for (int n = 0; n < count; ++n) values.push_back(factor * row[n]);
}

ChainModes::ChainModes(const Chain& chain, int widest) : work_(chain.points) {
  const int points = chain.points;
  const double depth = std::ceil(std::log(points + 1) / std::log(widest + 1.0));
  const auto radix = static_cast<int>(std::ceil(std::pow(points + 1, 1 / depth)));
  std::vector<Pass> upward;
  for (int stride = 1; stride <= points; stride *= radix) {
    Pass down{true};
    Pass& up = upward.emplace_back();
    for (int below = -1; below < points; below += stride * radix)
      add_stretch(chain, below, below + stride * radix, stride, down, up);
    if (stride * radix <= points) passes_.push_back(std::move(down));
  }
  passes_.insert(passes_.end(), upward.rbegin(), upward.rend());
  for (Pass& pass : passes_) pass.eigenvalues.resize(chain.size(), pass.eigenvalues[0]);
}

void ChainModes::add_stretch(const Chain& chain, int below, int above, int stride, Pass& down,
                             Pass& up) {
  const int points = chain.points;
  std::vector<int> nodes;
  for (int n = below + stride; n < std::min(above, points); n += stride)
    nodes.push_back(chain.first + n);
  const size_t own = nodes.size();
  const int first = below < 0 ? 0 : chain.first + below + 1;
  const int end = above >= points ? chain.size() : chain.first + above;
  if (first == end) return;
  nodes.insert(nodes.end(), {first, end - 1});
  const Eigenvectors found = eigenvectors(chain, first, end, nodes);
  const int count = end - first;
  const auto at = [&](size_t n) { return &found.vectors[n * count]; };

  Stretch handing{count};
  Stretch solving{count};
  for (size_t n = 0; n < own; ++n) {
    handing.in.add(nodes[n] - chain.first, at(n), count, chain.volume[nodes[n]]);
    solving.out.add(nodes[n] - chain.first, at(n), count, 1);
  }
  solving.in = handing.in;
  const auto join = [&](int point, size_t n, double link) {
    handing.out.add(point, at(n), count, link / chain.volume[chain.first + point]);
    solving.in.add(point, at(n), count, link);
  };
  if (below >= 0) join(below, own, chain.link[first - 1]);
  if (above < points) join(above, own + 1, chain.link[end - 1]);
  down.stretches.push_back(std::move(handing));
  up.stretches.push_back(std::move(solving));
  for (Pass* pass : {&down, &up})
    pass->eigenvalues.insert(pass->eigenvalues.end(), found.values.begin(), found.values.end());
}

void ChainModes::forward(int pass, const Lanes* points, Lanes* modes) {
  Lanes* const end = modes + count();
  for (const Stretch& stretch : passes_[pass].stretches) {
    const std::span in = std::span(work_).first(stretch.in.points.size());
    for (size_t n = 0; n < in.size(); ++n) in[n] = points[stretch.in.points[n]];
    multiply(stretch.in.values.data(), 1, stretch.modes, in, std::span(modes, stretch.modes));
    modes += stretch.modes;
  }
  std::fill(modes, end, 0.0);
}

void ChainModes::backward(int pass, Lanes* modes, Lanes* points) {
  const bool adds = passes_[pass].hands_on;
  for (const Stretch& stretch : passes_[pass].stretches) {
    const std::span out = std::span(work_).first(stretch.out.points.size());
    multiply(stretch.out.values.data(), stretch.modes, 1, std::span(modes, stretch.modes), out);
    for (size_t n = 0; n < out.size(); ++n) {
      Lanes& point = points[stretch.out.points[n]];
      point = adds ? point + out[n] : out[n];
    }
    modes += stretch.modes;
  }
}

}  // namespace mhd
