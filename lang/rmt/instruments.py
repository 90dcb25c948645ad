"""The instrument names that a module can use."""

BUILT_IN = (
    "sine-wave",
    "triangle-wave",
    "square-wave",
    "sawtooth-wave",
    "organ",
    "vibraphone",
    "fm-epiano",
    "piano",
    "violin",
)
DEFAULT = BUILT_IN[0]

# The patch in the editor. RMT Compose does not know this name, so there it plays as a sine.
PATCH = "patch"

NAMES = (*BUILT_IN, PATCH)


def playing_as(name: str) -> str:
    """Names ignore case, and an unknown one plays as the default."""
    return name.lower() if name.lower() in NAMES else DEFAULT
