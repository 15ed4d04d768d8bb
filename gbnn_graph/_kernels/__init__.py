"""Kernels: functions that are written in Python, compiled ahead of time, and loaded without Numba.

A kernel's file needs `decorators`, `arrays` and `words`. docs/development.md has the rules for writing one.
"""
