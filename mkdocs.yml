site_name: haulplan
site_dir: build/manual
strict: true
theme: {name: readthedocs, highlightjs: false}  # the highlighter would be loaded from a CDN
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - toc: {slugify: !!python/name:markdown.extensions.toc.slugify_unicode ""}
nav:
  - index.md
  - Start:
      - start/tutorial.md
      - start/errors.md
      - start/format-2.md
  - Guides:
      - guides/shipper.md
      - guides/tipper-fleet.md
      - guides/merchant.md
      - guides/python.md
      - guides/board.md
      - guides/replanning.md
      - guides/what-ifs.md
      - guides/daily-runs.md
      - guides/distances.md
  - Inputs:
      - inputs/scenario.md
      - inputs/tables.md
      - inputs/orders.md
      - inputs/tariffs.md
      - inputs/roads.md
      - inputs/tags.md
      - inputs/downloads.md
  - Outputs:
      - outputs/plans.md
      - outputs/map.md
      - outputs/paperwork.md
      - outputs/publishing.md
  - Methods:
      - methods/timetable.md
      - methods/tours.md
      - methods/search.md
      - methods/bound.md
      - methods/routes.md
      - methods/audit.md
      - methods/figures.md
  - The papers:
      - papers/papers.md
      - papers/tableau.md
      - papers/assign.md
      - papers/fixed-costs.md
  - Reference:
      - reference/settings.md
      - reference/commands.md
      - reference/names.md
  - Development:
      - development/architecture.md
