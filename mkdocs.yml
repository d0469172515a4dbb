site_name: Cutline
site_dir: build/site
strict: true
use_directory_urls: false # so that the site can be read from a disk
hooks: [docs/site_pages.py]
exclude_docs: |
  /site_pages.py
  __pycache__/

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [framework, adapters, solvers]
          options:
            docstring_section_style: list
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
            filters: ["!^_"]
            members_order: source
            show_root_heading: true
            show_source: false
            show_symbol_type_heading: true
            separate_signature: true

nav:
  - Cutline: index.md
  - For a plant:
      - getting-started.md
      - a-day.md
      - job-file.md
      - orders.md
      - quality.md
      - real-line.md
      - bills.md
      - any-length.md
      - long-pieces.md
      - live.md
      - opcua.md
      - operator.md
      - Industries: [float-glass.md, paper.md, lumber.md, blinds.md, buns.md]
      - Offline solvers: [plate.md, sheets.md, sheets-rules.md, assortment.md]
      - limits.md
  - For an integrator:
      - add-your-industry.md
      - python-api.md
      - Reference: [] # written by docs/site_pages.py
  - For a researcher: [methods.md, studies.md, benchmark.md, gym.md, results.md, sources.md]
  - For a maintainer: [architecture.md, contributing.md]
