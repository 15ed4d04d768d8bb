"""The retrieval methods.

`methods` finds the one that a user asks for, and `runner` takes it through a batch of probes, a `chunk` at a
time. The other files hold the methods and their kernels.
"""
