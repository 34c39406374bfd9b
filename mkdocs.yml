# `make site` gathers the pages into build/manual, in the layout of the repository, so that one link serves both.
site_name: corrosion-forecast
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  /reports/
  /data/
  /models/
validation:
  links: { anchors: warn, unrecognized_links: warn }
  nav: { omitted_files: warn }
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            heading_level: 3
            docstring_style: null
            extensions: [docs/docstrings.py]
nav:
  - README.md
  - Guides:
      - docs/install.md
      - docs/guides/tutorial.md
      - docs/guides/choosing.md
      - docs/guides/analyst.md
      - docs/guides/reporting.md
  - Methods:
      - docs/methods/plan.md
      - docs/methods/rules.md
      - docs/methods/strength.md
      - docs/methods/forecast.md
      - docs/methods/matching.md
      - docs/methods/growth.md
      - docs/methods/outlook.md
      - docs/methods/field.md
      - docs/methods/reliability.md
      - docs/methods/soil.md
      - docs/methods/scenarios.md
      - docs/methods/extremes.md
  - Reference:
      - docs/reference/commands.md
      - docs/reference/project.md
      - docs/reference/listings.md
      - docs/reference/checks.md
      - docs/reference/results.md
      - docs/reference/dig-sheets.md
      - docs/reference/service.md
      - docs/reference/python.md
      - docs/reference/api.md
      - docs/glossary.md
      - reports/README.md
  - Developers:
      - docs/architecture.md
      - docs/developing.md
