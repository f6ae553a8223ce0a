"""The names that viper kernels use, so that the same kernels also run under CPython.

A kernel must give the same bits on a 32-bit board, on the 64-bit unix port and in CPython:

- No value may leave -2**30..2**30, since only the board overflows.
- A `ptr32` load is unsigned on the unix port, so signed words are stored with `BIAS` added.
- Radar bytes are read through `ptr8`, because the RP2040 faults on an unaligned load.
- Kernels call nothing, and their constants are `const` in their own module.
"""

from array import array

BIAS = 1 << 29

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias, TypeVar

    _T = TypeVar("_T")
    ptr32: TypeAlias = array[int]
    ptr16: TypeAlias = array[int]
else:
    ptr32 = ptr16 = array
ptr8 = bytearray


def const(value: int) -> int:
    return value


class micropython:
    """MicroPython's compiler consumes `@micropython.viper` itself; CPython ends up here."""

    @staticmethod
    def viper(function: "_T") -> "_T":
        return function


def words(count: int, value: int = 0) -> "ptr32":
    """An array of 32-bit words. (Type `l` would be 64 bits wide on the unix port.)"""
    # A range has a length, so the array is allocated once instead of growing through the heap.
    result = array("i", range(count))
    for index in range(count):
        result[index] = value
    return result
