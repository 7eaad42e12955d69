site_name: greenband
site_description: Which signal coordination scheme works best on a street, and by how much
copyright: Copyright 2026 The greenband developers. MIT licence.
strict: true
use_directory_urls: false  # so that the site opens from disk

# This hook gives the site the repository's own layout, so one link works in both.
hooks: [docs/tools/site_hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # it needs the network; Pygments colours the code instead
  navigation_depth: 2
extra_css: [docs/tools/site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            heading_level: 2
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - tables
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: README.md
  - Tutorial: docs/tutorial.md
  - Your street:
      - docs/scenarios.md
      - docs/street-shapes.md
      - docs/counts.md
      - docs/synchro.md
      - docs/synchro-export.md
      - docs/networks.md
      - docs/openstreetmap.md
  - Timing it:
      - docs/schemes.md
      - docs/traffic-model.md
      - docs/agency.md
      - docs/control.md
      - docs/actuated-plans.md
      - docs/closed-loop.md
      - docs/routes.md
      - docs/time-of-day.md
      - docs/link-delay.md
  - Comparing plans:
      - docs/studies.md
      - docs/predict.md
      - docs/simulation.md
      - docs/metrics.md
      - docs/report.md
      - docs/python.md
      - docs/cluster.md
  - Findings:
      - docs/results.md
      - docs/speed.md
      - docs/limits.md
  - Reference:
      - docs/commands.md
      - docs/api.md
  - Extending greenband:
      - docs/adding-a-scheme.md
      - docs/architecture.md

# Pages that the manual links to, which the hook brings in.
not_in_nav: |
  /*
  !/docs/
