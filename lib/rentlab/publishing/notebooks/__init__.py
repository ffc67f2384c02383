"""Turn the book's MyST pages into notebooks that read properly in plain JupyterLab."""
