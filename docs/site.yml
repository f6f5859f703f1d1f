site_name: icframe
site_description: Measure intellectual capital by many methods, and see where they disagree

theme:
  variant: classic
  font: false
  palette: { primary: blue grey, accent: blue }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight, toc.follow]
extra_css: [site.css]
extra:
  polyfills: [iframe-worker.js]
plugins: [search, offline]

markdown_extensions:
  - tables
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The same anchors as GitHub makes, so that one link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - Start here: index.md
  - What icframe is: overview.md
  - Tutorials:
      - From a table to a report: tutorial.md
      - From a file to a paper: paper.md
      - From a questionnaire to a path model: questionnaires.md
  - How-to guides:
      - Choose a method: which-method.md
      - Read your data: reading-data.md
      - Import public filings: importing.md
      - Count disclosure in annual reports: annual-reports.md
      - Audit a published index: published-index.md
      - Measure efficiency: efficiency.md
      - Fit regressions and lags: analyses.md
      - Fit a dynamic panel: gmm.md
      - Run a specification curve: specification-curve.md
      - Use the app: app.md
      - Write a plugin: plugins.md
      - Write an analysis: writing-an-analysis.md
      - Upgrade: upgrading.md
      - Contribute: contributing.md
  - Explanation:
      - When a finding is claimed: claims.md
      - How methods are compared: comparing.md
      - How often claims are wrong: calibration.md
      - Architecture: architecture.md
      - Performance: performance.md
  - Reference:
      - Commands: commands.md
      - The study file: study-file.md
      - Estimators and tests: estimators.md
      - Methods: methods.md
      - Catalog: catalog.md
      - Figures: gallery.md
      - Glossary: glossary.md
      - Python API: api.md
