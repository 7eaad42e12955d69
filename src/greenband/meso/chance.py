"""Random numbers from a state that each vehicle, approach and push button carries.

So two plans meet the same vehicles, bound the same way, whatever order they serve them in.
"""

from greenband.traffic.flow.compiling import inlined
from greenband.traffic.flow.tables import Row

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's, modulo 2**64
_BITS = 31


@inlined
def stream(seed: int, key: int) -> int:
    state = seed * _MULTIPLIER + key
    for _ in range(2):
        state = (state ^ (state >> _BITS)) * _MULTIPLIER + _INCREMENT
    return state


@inlined
def uniform(owner: Row) -> float:
    """Above 0 and below 1."""
    owner.random = owner.random * _MULTIPLIER + _INCREMENT
    return float((((owner.random >> 33) & (2**_BITS - 1)) + 0.5) / 2**_BITS)
