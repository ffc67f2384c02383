"""``python -m rentlab``."""

from rentlab.cli import main

raise SystemExit(main())
