"""Shuffle codes exactly as NumPy's generator does, without its branch on each rejected draw."""

import numpy as np

from gifi.kernels.compiling import kernel
from gifi.support.arrays import Ints


@kernel
def shuffle_answers(columns: Ints, bits: Ints, answers: Ints) -> bool:
    """Fisher-Yates in each row of ``columns``, on the codes that are not missing. ``answers`` is a row of scratch.

    ``bits`` are random 32-bit words. Returns False if they ran out.
    """
    used = 0
    for column in columns:
        count = 0
        for code in column:
            answers[count] = code
            count += code >= 0
        last = count - 1
        mask = 2**32 - 1
        while last > 0:
            while mask >> 1 >= last:
                mask >>= 1
            if used == bits.size:
                return False
            drawn = bits[used] & mask
            used += 1
            is_kept = drawn <= last
            here = np.uint64(last)
            there = np.uint64(drawn if is_kept else last)
            answers[here], answers[there] = answers[there], answers[here]
            last -= is_kept
        count = 0
        for i in range(column.size):
            if column[i] >= 0:
                column[i] = answers[count]
                count += 1
    return True
