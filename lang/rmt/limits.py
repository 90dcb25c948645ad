"""How large a module may be. docs/limits.md lists the same figures."""

# RMT Compose keeps an id in 16 bits, and our files must open there. This also bounds the note count.
MAX_ID = 65_535

# RMT Compose refuses anything longer.
MAX_EXPRESSION_LENGTH = 10_000

# We read files past these two, with a warning, because RMT Compose will not.
COMPOSE_MAX_NOTES = 10_000
COMPOSE_MAX_BYTES = 3 * 2**20

# A fraction with a longer numerator or denominator becomes a float, since the cost of reducing it
# grows with the square of its length. 10,000 stacked syntonic commas need 63,400 bits.
MAX_EXACT_BITS = 65_536

# A sum of more unlike roots, or a product of roots of more primes, becomes a float.
MAX_TERMS = 16
MAX_ROOT_BASES = 32

# Likewise a root of a higher degree. Cents with six decimal places need 1.2e9.
MAX_ROOT_DEGREE = 2**48

# Every value has to fit a float, to be played and drawn: about 1e-301 to 1e301.
MAX_MAGNITUDE_BITS = 1_000

# One broken shared expression can spoil every note; nobody reads further than this.
MAX_PROBLEMS = 50

# Snapshots share their unchanged notes, so each costs about 40 bytes a note.
MAX_UNDO_STEPS = 100
