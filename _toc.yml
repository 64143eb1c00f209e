format: jb-book
root: book/index
parts:
  - caption: Findings
    chapters:
      - file: book/scorecard
  - caption: The main paper
    chapters:
      - file: book/paper/3-3-bounds
  - caption: Reference
    chapters:
      - file: book/reference/bibliography
