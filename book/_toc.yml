format: jb-book
root: index
parts:
  - caption: The papers
    numbered: 1
    chapters:
      - file: assignment
      - file: latent_quality
      - file: rent_control
      - file: monopoly
      - file: condos
      - file: entry_game
      - file: closing
  - caption: Appendices
    chapters:
      - file: methods
      - file: notation
      - file: scoreboard
      - file: differences
      - file: teachers
      - file: api
      - file: references
