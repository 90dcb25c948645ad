"""The optimised tier's way to render: a run of frames at a time, stage by stage.

`plan` and `cutting` make the stages. Each runs all the frames before the next starts, and holds its
nodes' state in locals meanwhile (`registers`). The state block is laid out as on the quick tier.
"""
