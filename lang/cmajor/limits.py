"""How large a program may be. Past each of these comes a refusal that names it."""

# The language's own limits.
MAX_IDENTIFIER_LENGTH = 256
MAX_VECTOR_SIZE = 256
MAX_NODE_ARRAY_SIZE = 256
MAX_ENDPOINT_ARRAY_SIZE = 256
MAX_ARRAY_SIZE = 2**31 - 1
MAX_LIST_ITEMS = 65536
MAX_PARAMETERS = 128
MAX_DELAY = 262144
MAX_LATENCY = 960000
MAX_CLOCK_RATIO = 512
MAX_NESTING = 100
# How deeply specialisations may create further ones. It stops runaway recursion, and still lets a
# large graph specialise one processor a thousand ways side by side.
MAX_SPECIALISATION_DEPTH = 100

# Ours, so that hostile or generated input is refused before it exhausts time or memory.
MAX_SOURCE_LENGTH = 16 * 1024 * 1024  # characters in a file; a 35,000-line patch has 1.5 million
MAX_CHAIN_LENGTH = 1000  # terms of `a + b + ...`, links of `a.b.c`, branches of `else if`
MAX_STRUCT_MEMBERS = 100000  # in one struct, counting those of the structs inside it
# A function that advances is written out at each call, so nested ones multiply.
MAX_ADVANCE_SITES = 4096
MAX_INSTANCES = 20000  # specialised modules and generic functions in one build
MAX_RUNNING_NODES = 200000  # processor instances, with nested node arrays multiplied out
MAX_STATE_BYTES = 2**30
MAX_DIAGNOSTICS = 50

# Aggregates with more leaves than this are computed at start-up, not spelled out in the C.
MAX_FOLDED_LEAVES = 65536
# An external with more leaves than this is bound at load, so changing it needs no C compile.
MAX_COMPILED_IN_LEAVES = 64

# The passes recurse over expressions, and on demand from one declaration into the next.
PYTHON_RECURSION_LIMIT = 20000
