#include "terms/gravity/poisson/fft.hpp"

#include <numbers>

#include "base/dispatch.hpp"
#include "base/fused.hpp"

namespace mhd {
namespace {

using Root = std::complex<double>;

struct Complex {
  Lanes re, im;

  MHD_INLINE Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  MHD_INLINE Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  MHD_INLINE Complex operator*(double b) const { return {re * b, im * b}; }
  MHD_INLINE Complex operator*(const Root& b) const {
    return {minus_product(re * b.real(), b.imag(), im), plus_product(im * b.real(), b.imag(), re)};
  }
  [[nodiscard]] MHD_INLINE Complex conjugate() const { return {re, -im}; }
  [[nodiscard]] MHD_INLINE Complex times_i() const { return {-im, re}; }
};

MHD_INLINE Complex get(const Lanes* values, std::ptrdiff_t n) {
  return {values[2 * n], values[2 * n + 1]};
}
MHD_INLINE void put(Lanes* values, std::ptrdiff_t n, const Complex& value) {
  values[2 * n] = value.re;
  values[2 * n + 1] = value.im;
}

/// exp(-2 pi i k / n).
Root root(std::int64_t k, std::int64_t n) {
  const long double angle = -2 * std::numbers::pi_v<long double> * (k % n) / n;
  return {static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle))};
}

std::vector<Root> roots_of(int n) {
  std::vector<Root> roots(n);
  for (int k = 0; k < n; ++k) roots[k] = root(k, n);
  return roots;
}

/// Takes these factors out of a length, and lists them.
std::vector<int> factor_out(int& length, std::initializer_list<int> factors) {
  std::vector<int> found;
  for (const int factor : factors) {
    for (; length % factor == 0; length /= factor) found.push_back(factor);
  }
  return found;
}

/// The transform of P values, given the P-th roots of one.
template <int P>
MHD_INLINE std::array<Complex, P> butterfly(const std::array<Complex, P>& a,
                                            const std::array<Root, P>& roots) {
  if constexpr (P == 2) {
    return {a[0] + a[1], a[0] - a[1]};
  } else if constexpr (P == 4) {
    const Complex turned = (a[1] - a[3]).times_i();
    return {(a[0] + a[2]) + (a[1] + a[3]), (a[0] - a[2]) - turned, (a[0] + a[2]) - (a[1] + a[3]),
            (a[0] - a[2]) + turned};
  } else {
    std::array<Complex, P> out;
    out[0] = a[0];
    unroll<P / 2>([&](auto below) {
      constexpr int kWave = decltype(below)::value + 1;
      out[0] = out[0] + (a[kWave] + a[P - kWave]);
      Complex even = a[0];
      Complex odd{0.0, 0.0};
      unroll<P / 2>([&](auto n) {
        const Root& w = roots[kWave * (n + 1) % P];
        even = even + (a[n + 1] + a[P - 1 - n]) * w.real();
        odd = odd + (a[n + 1] - a[P - 1 - n]) * w.imag();
      });
      out[kWave] = even + odd.times_i();
      out[P - kWave] = even - odd.times_i();
    });
    return out;
  }
}

/// One pass of Stockham's form, which needs no reordering. `stride` transforms lie interleaved.
template <int P>
[[gnu::flatten]] void pass(const std::vector<Root>& roots, std::ptrdiff_t stride,
                           const Lanes* __restrict from, Lanes* __restrict to) {
  const std::ptrdiff_t part = std::ssize(roots) / P;
  std::array<Root, P> own;
  unroll<P>([&](auto k) { own[k] = roots[k * part]; });
  const auto group = [&](std::ptrdiff_t first, auto turns) {
    for (std::ptrdiff_t q = 0; q < stride; ++q) {
      std::array<Complex, P> a;
      unroll<P>([&](auto k) { a[k] = get(from, first + q + k * part); });
      a = butterfly<P>(a, own);
      unroll<P>([&](auto k) {
        put(to, P * first + q + k * stride, turns && k > 0 ? a[k] * roots[k * first] : a[k]);
      });
    }
  };
  group(0, std::false_type());
  for (std::ptrdiff_t first = stride; first < part; first += stride) group(first, std::true_type());
}

}  // namespace

int fast_length(int length) {
  for (length += length % 2;; length += 2) {
    int rest = length;
    factor_out(rest, {2, 3, 5});
    if (rest == 1) return length;
  }
}

ComplexFft::ComplexFft(int length)
    : length_(length), radices_(factor_out(length, {4, 2, 3, 5, 7})) {
  const auto n = static_cast<std::ptrdiff_t>(length_);
  if (length == 1) {
    roots_ = roots_of(length_);
    work_.resize(2 * n);
    return;
  }
  const int padded = fast_length(2 * length_);
  longer_ = std::make_unique<ComplexFft>(padded);
  work_.assign(2 * static_cast<size_t>(padded), 0.0);
  for (std::ptrdiff_t k = 0; k < n; ++k) {
    const Root chirp = roots_.emplace_back(root(k * k, 2 * n));
    for (const std::ptrdiff_t place : {k, (padded - k) % padded})
      put(work_.data(), place, {chirp.real() / padded, -chirp.imag() / padded});
  }
  const Lanes* spectrum = (*longer_)(work_.data());
  for (int k = 0; k < padded; ++k)
    filter_.emplace_back(unpack(get(spectrum, k).re)[0], unpack(get(spectrum, k).im)[0]);
}

Lanes* ComplexFft::operator()(Lanes* values) {
  if (longer_) return convolve(values);
  Lanes* other = work_.data();
  std::ptrdiff_t stride = 1;
  for (const int radix : radices_) {
    dispatch<4, 2, 3, 5, 7>(
        radix, [&](auto p) { pass<decltype(p)::value>(roots_, stride, values, other); });
    std::swap(values, other);
    stride *= radix;
  }
  return values;
}

Lanes* ComplexFft::convolve(Lanes* values) {
  Lanes* work = work_.data();
  std::ranges::fill(work_, 0.0);
  for (int k = 0; k < length_; ++k) put(work, k, get(values, k) * roots_[k]);
  const Lanes* spectrum = (*longer_)(work);
  for (int k = 0; k < std::ssize(filter_); ++k)
    put(work, k, (get(spectrum, k) * filter_[k]).conjugate());
  const Lanes* sums = (*longer_)(work);
  for (int k = 0; k < length_; ++k) put(values, k, get(sums, k).conjugate() * roots_[k]);
  return values;
}

RealFft::RealFft(int length)
    : length_(length),
      complex_(length % 2 == 0 ? length / 2 : length),
      roots_(roots_of(length)),
      work_(length % 2 == 0 ? length : 2 * length) {}

/// A line of even length is taken as half as many complex values.
[[gnu::flatten]] void RealFft::forward(Lanes* line, Lanes* spectrum) {
  const int half = length_ / 2;
  if (length_ % 2 == 1) {
    for (int j = 0; j < length_; ++j) put(work_.data(), j, {line[j], 0.0});
    const Lanes* all = complex_(work_.data());
    spectrum[0] = all[0];
    std::copy_n(all + 2, length_ - 1, spectrum + 1);
    return;
  }
  const Lanes* mixed = complex_(line);
  spectrum[0] = mixed[0] + mixed[1];
  spectrum[length_ - 1] = mixed[0] - mixed[1];
  for (int k = 1; 2 * k <= half; ++k) {
    const Complex own = get(mixed, k) * 0.5;
    const Complex other = get(mixed, half - k).conjugate() * 0.5;
    const Complex odd = ((own - other) * roots_[k]).times_i();
    put(spectrum + 1, half - k - 1, ((own + other) + odd).conjugate());
    put(spectrum + 1, k - 1, (own + other) - odd);
  }
}

/// The sum with the opposite sign is the conjugate of that of the conjugates.
[[gnu::flatten]] void RealFft::backward(const Lanes* spectrum, Lanes* line) {
  const int half = length_ / 2;
  Lanes* work = work_.data();
  if (length_ % 2 == 1) {
    put(work, 0, {spectrum[0], 0.0});
    for (int k = 1; k <= half; ++k) {
      put(work, k, get(spectrum + 1, k - 1).conjugate());
      put(work, length_ - k, get(spectrum + 1, k - 1));
    }
    const Lanes* all = complex_(work);
    for (int j = 0; j < length_; ++j) line[j] = get(all, j).re;
    return;
  }
  put(work, 0, {spectrum[0] + spectrum[length_ - 1], spectrum[length_ - 1] - spectrum[0]});
  for (int k = 1; 2 * k <= half; ++k) {
    const Complex own = get(spectrum + 1, k - 1);
    const Complex other = get(spectrum + 1, half - k - 1).conjugate();
    const Complex odd = ((own - other) * std::conj(roots_[k])).times_i();
    put(work, half - k, (own + other) - odd);
    put(work, k, ((own + other) + odd).conjugate());
  }
  const Lanes* mixed = complex_(work);
  for (int j = 0; j < half; ++j) put(line, j, get(mixed, j).conjugate());
}

}  // namespace mhd
