"""Readers of the official files. They know layouts and nothing of the case format.

The layouts are those of idecomp and inewave, and the tests compare the readers with both.
"""
