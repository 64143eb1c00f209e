format: jb-book
root: book/index
parts:
  - caption: Findings
    chapters:
      - file: book/findings
      - file: book/scorecard
      - file: book/figures
      - file: book/places
      - file: book/explorer
  - caption: The main paper
    chapters:
      - file: book/paper/2-1-model
      - file: book/paper/2-2-well-posedness
      - file: book/paper/3-1-reproduction-numbers
      - file: book/paper/3-3-bounds
      - file: book/paper/3-4-type-reproduction
      - file: book/paper/4-1-disease-free
      - file: book/paper/4-2-endemic
      - file: book/paper/5-1-partial-mobility
      - file: book/paper/5-2-curves
      - file: book/paper/5-2-maps
      - file: book/paper/5-3-large-scale
      - file: book/paper/6-status-dependent
  - caption: Related papers
    chapters:
      - file: book/related/bichara-2015-sis
      - file: book/related/bichara-2015-outbreak
      - file: book/related/bichara-iggidr-groups
      - file: book/related/bichara-iggidr-stability
      - file: book/related/arino-movement
      - file: book/related/arino-seirs
      - file: book/related/arino-species
      - file: book/related/arino-species-and-visitors
      - file: book/related/arino-review
      - file: book/related/arino-delay
      - file: book/related/yin-r0
      - file: book/related/yin-endemic
      - file: book/related/five-papers
  - caption: Practice
    chapters:
      - file: book/practice/your-own-model
      - file: book/practice/your-region
      - file: book/practice/control
      - file: book/practice/ages
      - file: book/practice/chance
      - file: book/practice/fitting
      - file: book/practice/italy
      - file: book/practice/proofs
      - file: book/instructors
      - file: book/reference/extending
  - caption: Reference
    chapters:
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/api
      - file: book/reference/command-line
      - file: book/reference/parameters
      - file: book/reference/file-formats
      - file: book/reference/bibliography
