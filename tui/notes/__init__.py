"""The notes tab: an RMT module as a tree and a roll, edited while it plays."""
