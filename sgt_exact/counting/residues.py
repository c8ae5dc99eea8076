"""Integers of any size, worked out in machine words and rebuilt from their remainders."""

import math
from collections.abc import Sequence

from sgt_exact.counting.budget import Budget

WORD = 1 << 64
_LARGEST_MODULUS = 2**31 - 1  # A product of two residues must fit a word.


class Residues:
    """Enough coprime moduli to tell apart the integers from 0 to `largest`. The first is `WORD`."""

    def __init__(self, largest: int, budget: Budget) -> None:
        bits = largest.bit_length()
        budget.reserve(kept=bits // _LARGEST_MODULUS.bit_length() * (bits // 7))  # For the basis.
        self.moduli, self._product = [WORD], WORD
        for candidate in budget.each(range(_LARGEST_MODULUS, 0, -1)):
            if self._product > largest:
                break
            if math.gcd(candidate, self._product) == 1:
                self.moduli.append(candidate)
                self._product *= candidate
        cofactors = ((self._product // modulus, modulus) for modulus in budget.each(self.moduli))
        self._basis = [cofactor * pow(cofactor, -1, modulus) for cofactor, modulus in cofactors]

    def exact(self, residues: Sequence[int]) -> int:
        """Rebuild an integer by the Chinese remainder theorem."""
        return sum(map(int.__mul__, residues, self._basis)) % self._product
