// The two inner loops of colour refinement, on 16-bit hashes. Both versions give the same values.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>

#include "switching/native/lines.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace gramsolve::switching {

using Colour = std::uint16_t;
template <int W>
using Colours = std::array<Colour, Lines<W>::kCapacity>;

// Compilers turn these vectors into SSE2 or NEON.
struct PortableKernels {
  // For each line, the sum of the colours of the lines that cross it at an entry −1.
  template <int W>
  static void sum_crossing(const Lines<W>& crossing, const Colours<W>& colours, Colours<W>& sums) {
    Vector spread[Lines<W>::kCapacity];
    for (int j = 0; j < crossing.count; ++j) spread[j] = Vector{} + colours[j];
    for (int first = 0; first < crossing.length; first += kLanes) {
      Vector sum{};
#pragma GCC unroll 4
      for (int j = 0; j < crossing.count; ++j) {
        const auto* bytes = reinterpret_cast<const unsigned char*>(crossing[j].words.data());
        sum += load(kLanesOfByte[bytes[first / kLanes]].data()) & spread[j];
      }
      std::memcpy(&sums[first], &sum, sizeof sum);
    }
  }

  // For each line, the number of lines whose colour is less, as a signed number.
  template <int W>
  static void rank(int count, const Colours<W>& colours, Colours<W>& ranks) {
    SignedVector spread[Lines<W>::kCapacity];
    for (int j = 0; j < count; ++j) spread[j] = SignedVector(Vector{} + colours[j]);
    for (int first = 0; first < count; first += kLanes) {
      const auto own = SignedVector(load(&colours[first]));
      SignedVector lesser{};
#pragma GCC unroll 4
      for (int j = 0; j < count; ++j) lesser -= own > spread[j];
      std::memcpy(&ranks[first], &lesser, sizeof lesser);
    }
  }

 private:
  static constexpr int kLanes = 8;
  typedef Colour Vector __attribute__((vector_size(kLanes * sizeof(Colour))));
  typedef std::int16_t SignedVector __attribute__((vector_size(sizeof(Vector))));

  // For each byte, all ones in the lanes of its set bits.
  alignas(sizeof(Vector)) static constexpr auto kLanesOfByte = [] {
    std::array<std::array<Colour, kLanes>, 256> masks{};
    for (int byte = 0; byte < 256; ++byte) {
      for (int lane = 0; lane < kLanes; ++lane) masks[byte][lane] = byte >> lane & 1 ? 0xffff : 0;
    }
    return masks;
  }();

  static Vector load(const Colour* first) {
    Vector vector;
    std::memcpy(&vector, first, sizeof vector);
    return vector;
  }
};

// Tests clear this, to hold the two versions against each other.
inline std::atomic<bool> avx512_allowed = true;

#if defined(__x86_64__)
struct Avx512Kernels {
  static bool available() {
    return avx512_allowed.load(std::memory_order_relaxed) && __builtin_cpu_supports("avx512bw");
  }

  template <int W>
  [[gnu::target("avx512bw")]] static void sum_crossing(const Lines<W>& crossing,
                                                       const Colours<W>& colours,
                                                       Colours<W>& sums) {
    for (int first = 0; first < crossing.length; first += kLanes) {
      __m512i sum = _mm512_setzero_si512();
#pragma GCC unroll 4
      for (int j = 0; j < crossing.count; ++j) {
        const auto* bytes = reinterpret_cast<const unsigned char*>(crossing[j].words.data());
        __mmask32 lanes;
        std::memcpy(&lanes, bytes + first / 8, sizeof lanes);
        sum = _mm512_mask_add_epi16(sum, lanes, sum, _mm512_set1_epi16(colours[j]));
      }
      _mm512_storeu_si512(&sums[first], sum);
    }
  }

  template <int W>
  [[gnu::target("avx512bw")]] static void rank(int count, const Colours<W>& colours,
                                               Colours<W>& ranks) {
    for (int first = 0; first < count; first += kLanes) {
      const __m512i own = _mm512_loadu_si512(&colours[first]);
      __m512i lesser = _mm512_setzero_si512();
#pragma GCC unroll 4
      for (int j = 0; j < count; ++j) {
        const __mmask32 lanes = _mm512_cmpgt_epi16_mask(own, _mm512_set1_epi16(colours[j]));
        lesser = _mm512_mask_add_epi16(lesser, lanes, lesser, _mm512_set1_epi16(1));
      }
      _mm512_storeu_si512(&ranks[first], lesser);
    }
  }

 private:
  static constexpr int kLanes = 32;
};
#endif

}  // namespace gramsolve::switching
