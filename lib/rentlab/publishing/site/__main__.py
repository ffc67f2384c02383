"""Jupyter Book's command line, without the traceback that buries Sphinx's own report."""

from jupyter_book.cli.main import main

try:
    main()
except RuntimeError as error:
    raise SystemExit(str(error)) from None
