"""The layout of the solver's workspace: one flat array, in which each name is where a row starts.

The starts are constants, so the compiler can see that rows never overlap and use vector
instructions. With the rows of a two-dimensional array it cannot.
"""

import numpy as np
from numpy.typing import NDArray

Listed = NDArray[np.uint32]  # markets of a block; unsigned, so that an index needs no test of sign

BLOCK = 1024  # markets whose rows stay in the cache
LANES = 64  # markets that take a step together, in the fastest cache
ROW = BLOCK + LANES  # rows a power of two apart would share cache lines

# One entry for each market of the block.
ALONE1, ALONE2, TOGETHER1, TOGETHER2 = range(0, 4 * ROW, ROW)
POINT, LOW, HIGH = range(4 * ROW, 7 * ROW, ROW)  # u, and the bracket round it
STEP, EARLIER = 7 * ROW, 8 * ROW  # the lengths of the last two steps
WANTED = 9 * ROW  # whether the next search needs this market
THREE = 10 * ROW  # whether it has three equilibria
LOWEST, MIDDLE, HIGHEST = range(11 * ROW, 17 * ROW, 2 * ROW)  # two rows each: p1 and p2

# One entry for each lane.
COPY = 17 * ROW  # added to a row from ALONE1 to EARLIER, gives the lanes' copy of it
GAP = 26 * ROW  # u - G(u)
SLOPE = 27 * ROW  # G'(u)
BEND = 28 * ROW  # has the sign of G''(u) where G increases
NEXT = 29 * ROW  # the next iterate
REACH = 30 * ROW  # how far either player's expected payoff can move for each unit of u
P1, P2 = 31 * ROW, 32 * ROW  # the entry probabilities, carried along their tangents to NEXT
MOVING = 33 * ROW  # whether the search goes on
STUCK = 34 * ROW  # whether its bracket can shrink no further
FIRST, SECOND = 35 * ROW, 40 * ROW  # five rows a player: the expected payoff, and then these
ENTERS, STAYS, DENSITY, SCORE = range(ROW, 5 * ROW, ROW)

SPACE = 45 * ROW
