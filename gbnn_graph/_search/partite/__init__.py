"""The search for cliques with one vertex from every part.

Other packages use it through two files, and import no other:

- `solve` answers a request, or makes the jobs of a search, for Python code. Begin there.
- `workspace` runs one small search after another inside a kernel.

The main search is forward checking. `dense` runs it as a job, and `search` is its kernel. That kernel's
candidates are laid out as `layout` says, its stack is in `tree`, and its inner loops are in `rounds`.

`sparse` cuts a large sparse graph into small dense ones. `portfolio` lets a search that does not end soon
take turns with those of `reasoning`, and `components` combines the answers of independent components.
`overbooking` ends any of these searches if some parts have too few places between them.
"""
