site_name: gbnn-graph
site_description: Sparse associative memories (GBNN) and fast exact clique search
site_dir: out/site
use_directory_urls: false  # so that the site also opens from the disk

nav:
  - Installing: index.md
  - speed.md
  - Clique search:
      - cliques.md
      - graphs.md
      - planning.md
      - costs.md
      - networkx.md
      - formats.md
      - solvers.md
      - benchmarking.md
  - The memory:
      - memory.md
      - tables.md
      - memory-format.md
      - drawing.md
      - Research: research.md
      - paper.md
  - Reference:
      - Overview: api.md
      - reference/graphs.md
      - reference/cliques.md
      - reference/solvers.md
      - reference/memories.md
      - reference/theory.md
      - reference/measuring.md
      - reference/errors.md
  - The code:
      - algorithms.md
      - internals.md
      - development.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the reader's own fonts, and no request to another site
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - autorefs:
      link_titles: false  # they would show private paths
  - mkdocstrings:
      custom_templates: docs/templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 80
            show_root_heading: true
            # Base classes and source files are private, and may move.
            show_bases: false
            show_source: false
