"""The limits on the size of inputs and computations. docs/limits.md lists them for users."""

MAX_FILE_BYTES = 200 * 2**20
MAX_VARIABLES = 200_000
MAX_ROWS = 200_000
MAX_NONZEROS = 5_000_000
MAX_COEFFICIENT = 1e15

MAX_BUDGET = 100_000
MAX_NODES = 5_000_000
MAX_LAYER_ENTRIES = 40_000_000
"""The limit on the number of nodes in one layer times the number of entries in a state."""
MAX_FOLLOWER_SOLVES = 50_000
"""The limit on an exact network's terminals, if each terminal's value needs a solver call."""
MAX_CELLS = 5_000
"""The limit on the number of cells into which splitting divides the leader's decisions."""
MAX_LINKING_RANGE = 2**30
"""The limit on the difference between the largest and smallest value of a linking variable."""

MAX_ZIP_MEMBERS = 1_000
MAX_NESTING = 20
MAX_TEXT_CHARACTERS = 10_000_000
"""The limit on the length of a problem that is written as algebraic text."""
MAX_NUMBER_CHARACTERS = 400
MAX_NAMES_IN_RUNS = 500_000
"""The limit on the number of names that ranges such as "x1, ..., x9" stand for in one text."""
MAX_PRODUCTS = 200_000
"""The limit on the number of terms that result from multiplying out the products in one text."""
MAX_EXPANSION = 2_000_000
"""The limit on the numbers and names that one text's sums, ranges and vectors expand to."""
MAX_SET_ELEMENTS = 200_000
"""The limit on the number of elements in an index set that is not a simple range."""
MAX_TYPED_CHARACTERS = 50_000
"""The limit on the length of a problem's text that a visitor can edit in the app."""
MAX_TYPED_EXPANSION = 200_000
"""The limit on the numbers and names that a text edited in the app expands to.

It is lower than `MAX_EXPANSION` because the app's server parses the text after every change.
"""
MAX_VARIED_VALUES = 1_000
MAX_TABLE_CELLS = 10_000_000
MAX_GRID_CELLS = 2_500
MAX_LINK_CHARACTERS = 8_000
MAX_JOBS = 4
"""The limit on the number of computations that one app server runs at the same time."""
MAX_WAITING_JOBS = 100
MAX_JOB_BYTES = 4 * 2**30
MAX_STUDY_RUNS = 1_000_000
