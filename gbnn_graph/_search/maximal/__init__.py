"""Listing and counting the cliques of any graph, all by one pivoting search.

`start` and `census` are the ways in, and `search` has the method.
"""
