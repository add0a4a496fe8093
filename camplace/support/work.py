"""Units of work. A search counts work, never time, so that its plans repeat on any machine.

A job's work is its counts times these. They are rough, and need only keep two workers' rounds
about equally long: the quicker one waits for the other.
"""

from collections.abc import Iterator

READ = 1  # one entry of an array, in order
TEST = 3  # an entry that takes arithmetic or a branch
LOOP = 12  # starting a short loop, such as over a run
MOVE = 200  # a few random numbers, and a decision
SORT = 100  # an entry that is sorted, or goes through many NumPy expressions
CALL = 10_000  # from Python to a kernel
STEP = 500_000  # a few dozen lines of NumPy, however small their arrays
ROUND = 12_000_000.0  # about 8 ms, after which the workers hear of each other
SLICE = ROUND / 4  # of a kernel that could go on for ever

Work = Iterator[float]  # a job that yields, after each small step, the work that it took
