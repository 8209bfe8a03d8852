site_name: mcdm-wsm
site_description: The trade-offs of linear and mixed-integer programs with several objectives
site_dir: build/site
# The pages can then be read from a folder, with no server and no network.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            separate_signature: true
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_", "!^run$"]

nav:
  - Overview: index.md
  - Guides:
      - guides/decision.md
      - guides/large-models.md
      - guides/other-tools.md
      - guides/alternatives.md
      - guides/whole-front.md
      - guides/choosing-a-method.md
      - guides/solvers.md
      - guides/clusters.md
      - guides/batches.md
      - guides/writing-a-sampler.md
  - Reference:
      - api.md
      - reference/python.md
      - reference/models.md
      - reference/formats.md
      - reference/generators.md
      - reference/methods.md
      - reference/complete.md
      - reference/samplers.md
      - reference/choosing.md
      - reference/explanations.md
      - reference/reports.md
      - reference/saved-fronts.md
      - reference/verify.md
      - reference/solvers.md
      - reference/batches.md
      - reference/clusters.md
  - Methods:
      - methods/extreme.md
      - methods/checks.md
      - methods/gap.md
      - methods/spread.md
      - methods/complete.md
      - methods/mixed-integer-fronts.md
      - methods/integer-subproblems.md
      - methods/one-plan.md
      - methods/samplers.md
      - methods/choosing.md
      - methods/reformulations.md
      - methods/study.md
  - The project:
      - performance.md
      - architecture.md
