"""The search for cliques with one vertex from every part.

Other packages use it through two files, and import no other:

- `solve` answers a request, or makes the jobs of a search, for Python code.
- `workspace` runs one small search after another inside a kernel.

To read the search itself, begin with `layout` (how sets of candidates are held), and go on to `tree` (the
stack), `search` (the main loop) and `rounds` (its inner loops).
"""
