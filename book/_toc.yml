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
  - caption: Reference
    chapters:
      - file: scoreboard
      - file: references
