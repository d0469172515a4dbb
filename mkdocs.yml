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

extra_css: [site.css]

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
  - Guides:
      - For a plant: plant.md
      - For an integrator: add-your-industry.md
      - For a researcher: researcher.md
      - For a workshop: workshop.md
  - Reference:
      - commands.md
      - features.md
      - Jobs:
          - job-file.md
          - orders.md
          - quality.md
          - real-line.md
          - bills.md
          - any-length.md
          - older-formats.md
      - Industries: [float-glass.md, paper.md, lumber.md, blinds.md, buns.md]
      - Live cutting:
          - live.md
          - protocol.md
          - journal.md
          - operator.md
          - opcua.md
      - Offline solvers: [sheets.md, sheets-rules.md, plate.md, assortment.md]
      - Research: [studies.md, benchmark.md, gym.md]
      - Programming: [python-api.md, adapters.md]
      - Modules: [] # written by docs/site_pages.py
      - limits.md
  - How it works:
      - methods.md
      - long-pieces.md
      - results.md
      - architecture.md
      - contributing.md
      - sources.md
