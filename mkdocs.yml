site_name: epinetcore
site_description: Fast, exact simulation of epidemics on networks
site_dir: build/site
use_directory_urls: false  # so that the pages also open from disk
hooks: [docs/hooks.py]
watch: [README.md, epinetcore]
exclude_docs: |
  /*.py
  __pycache__/
extra_css: [style.css]

theme:
  name: material
  font: false  # the reader's own fonts, so that nothing is fetched
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 2}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [dataclasses, docs/constructors.py]
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            members_order: alphabetical
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_toc_entry: false
            show_source: false
            show_symbol_type_heading: true
            summary: {functions: true, classes: true}

nav:
  - Home: index.md
  - Tutorials:
      - My contact network: tutorials/contact-network.md
      - Which intervention: tutorials/which-intervention.md
      - Closure or tracing: tutorials/closure-or-tracing.md
      - My case counts: tutorials/case-counts.md
  - Guide:
      - networks.md
      - timed-contacts.md
      - models.md
      - diseases.md
      - simulation.md
      - interventions.md
      - growth.md
      - thresholds.md
      - cases.md
      - growth-fits.md
      - rt.md
      - nowcast.md
      - forecast.md
      - calibration.md
      - dynamic-survival.md
      - sweeps.md
      - saving.md
      - theory.md
      - eon.md
      - commands.md
      - cpp.md
      - glossary.md
  - Reference:
      - Overview: reference.md
      - reference/epinetcore.md
      - reference/graphs.md
      - reference/theory.md
      - reference/fitting.md
      - reference/calibration.md
      - reference/typing.md
  - About:
      - papers.md
      - limits.md
      - performance.md
      - architecture.md
