"""Runs the elements of a node array side by side, one in each lane of a vector register.

Every number that a frame works on becomes a vector with one lane for each element. Where elements
take different paths, both are run, and a mask says which lanes each statement may change. What has
no vector form, such as a table look-up, is done by the ordinary C for one lane after another.

The state block keeps its usual layout: a stage gathers the lanes first, and puts them back after.
"""
