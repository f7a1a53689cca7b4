"""The Hasse–Minkowski test: G = R·Rᵀ makes G rationally congruent to the identity."""

from itertools import pairwise
from math import isqrt

from flint import fmpz

# Larger factors of the determinant are left untested, which can only miss an obstruction.
_FACTOR_BITS = 24


def failing_prime(minors: list[int]) -> int | None:
    """An odd prime at which a form's Hasse invariant differs from that of the identity.

    `minors` are the leading principal minors of a positive definite integer matrix whose
    determinant is a square. Only primes that divide the determinant can fail, and by Hilbert
    reciprocity 2 never fails alone.
    """
    for factor, _ in fmpz(isqrt(minors[-1])).factor_smooth(_FACTOR_BITS):
        if factor != 2 and factor.is_prime() and _hasse_invariant(minors, int(factor)) != 1:
            return int(factor)
    return None


def _hasse_invariant(minors: list[int], prime: int) -> int:
    """The product of the Hilbert symbols (Dₖ, −Dₖ₊₁) at an odd prime."""
    parts = [_split(minor, prime) for minor in minors]
    invariant = 1
    for (odd, unit), (next_odd, next_unit) in pairwise(parts):
        # (pᵃu, pᵇv) = ((−1)ᵃᵇ·uᵇ·vᵃ | p), here with v = −next_unit.
        residue = (-1) ** (odd * next_odd) * unit**next_odd * (-next_unit) ** odd
        if pow(residue, (prime - 1) // 2, prime) != 1:
            invariant = -invariant
    return invariant


def _split(number: int, prime: int) -> tuple[int, int]:
    """For number = pᵃ·u, the pair (a mod 2, u mod p)."""
    exponent = 0
    while number % prime == 0:
        number //= prime
        exponent += 1
    return exponent % 2, number % prime
