"""Compiles a solver's whole iteration to machine code, for batches that are large enough to repay it.

numpy writes each result of each step to memory and reads it back, and that is most of a solver's time. The
compiled solver takes a few lanes through all their steps in the processor's registers. It is made by running
the very functions that the numpy solver uses, so it gives the same digits.
"""
