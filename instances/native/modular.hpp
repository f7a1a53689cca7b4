// Arithmetic modulo a prime. An equation over the rationals holds modulo the prime too, so pruning
// by residues loses no solution; what it lets through by chance fails the final integer check.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace gramsolve {

template <class T>
using Table = std::vector<std::vector<T>>;

template <class T>
Table<T> make_table(std::size_t rows, std::size_t columns, T value = T{}) {
  return Table<T>(rows, std::vector<T>(columns, value));
}

template <std::int64_t kModulus>
struct PrimeField {
  static constexpr std::int64_t kPrime = kModulus;

  static std::int64_t reduce(std::int64_t value) {
    value %= kPrime;
    return value < 0 ? value + kPrime : value;
  }

  // Both factors must be reduced.
  static std::int64_t times(std::int64_t a, std::int64_t b) {
    if constexpr (kPrime < (std::int64_t{1} << 31)) {
      return static_cast<std::int64_t>(static_cast<std::uint64_t>(a * b) % kPrime);
    } else {
      return static_cast<std::int64_t>(static_cast<__uint128_t>(a) * b % kPrime);
    }
  }

  static std::int64_t inverse(std::int64_t value) {
    std::int64_t remainder = kPrime, factor = 0, next_factor = 1;
    while (value != 0) {
      const std::int64_t quotient = remainder / value;
      remainder = std::exchange(value, remainder - quotient * value);
      factor = std::exchange(next_factor, factor - quotient * next_factor);
    }
    return reduce(factor);
  }

  // Brings `rows` to reduced echelon form in its first `columns` columns; gives the pivot columns.
  static std::vector<int> eliminate(Table<std::int64_t>& rows, int columns) {
    std::vector<int> pivots;
    for (int column = 0; column < columns && pivots.size() < rows.size(); ++column) {
      std::size_t source = pivots.size();
      while (source < rows.size() && rows[source][column] == 0) ++source;
      if (source == rows.size()) continue;
      auto& pivot = rows[pivots.size()];
      pivot.swap(rows[source]);
      const std::int64_t scale = inverse(pivot[column]);
      for (std::size_t k = column; k < pivot.size(); ++k) pivot[k] = times(pivot[k], scale);
      for (auto& row : rows) {
        if (&row == &pivot || row[column] == 0) continue;
        const std::int64_t factor = row[column];
        for (std::size_t k = column; k < row.size(); ++k) {
          row[k] -= times(factor, pivot[k]);
          row[k] += row[k] < 0 ? kPrime : 0;
        }
      }
      pivots.push_back(column);
    }
    return pivots;
  }
};

}  // namespace gramsolve
