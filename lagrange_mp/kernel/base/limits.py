"""Limits on input, checked before any work starts. docs/reference.md lists them."""

from .errors import InputError

DIGITS = 10_000
COUNT = 500
BRANCHES = 10_000
INDEX = 10**9
CIRCLE_DEGREE = 1_000
NESTING = 100
FORMULA_LENGTH = 100_000
FORMULA_NODES = 2_000
CONSTANT_BITS = 100_000
EXPONENT = 10_000
MATRIX_SIZE = 1_000
COARSE_SIZE = 1_600
ISOLATING_SIZE = 12_000
# Of the leading block, whose powers are dense.
ISOLATING_ROWS = 5_000
NODES = 12_000
COMPONENTS = 1_000
# Of all the lists of a system. The most are needed for Markov matrices, with a state for each.
ENTRIES = COMPONENTS * (COMPONENTS + 5)
CYLINDERS = 1_024
TILES = 10_000
SAMPLES = 400
# Of all the matrices of one tile.
TILE_ENTRIES = 8_000_000
PIECES = 2_000
PIECE_NODES = 1_000
CELLS = 20_000
FAR_MEMBERS = 2_048
PRECISION_BITS = 200_000
# The binary exponent of a number that is turned into a fraction or a decimal.
SCALE_BITS = 2**21
POINTS = 10_000
LAGS = 1_000
ORDER = 8
SWEEP_POINTS = 1_000_000
WORKERS = 1_024
SYSTEM_FILE_BYTES = 4 * 2**20
CERTIFICATE_BYTES = 256 * 2**20


def most_nodes(width: int) -> int:
    """For a basis with so many functions of each order. Many components have small blocks."""
    return min(max(NODES, 600 * width), 4 * NODES)


def require_few_entries(count: int) -> None:
    if count > ENTRIES:
        raise InputError(
            f"the lists are past the limit of {ENTRIES:,} entries, which is enough for transitions "
            f"between {COMPONENTS:,} matrices, the limit of states"
        )


def whole_number(name: str, value: object, most: int, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int):
        raise InputError(f"{name} must be a whole number, not {value!r:.40}")
    if not least <= value <= most:
        raise InputError(f"{name} must be at least {least:,} and at most the limit of {most:,}")
    return value
