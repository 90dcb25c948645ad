"""The standard library, written in Cmajor: one file for each namespace of `std`."""
