"""Builds the manual: ``sphinx-build -W docs build/manual``."""

from importlib.metadata import version as installed

project = "qiskit-qaoa-params"
release = installed(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "description"
napoleon_use_ivar = True
html_theme = "furo"
html_show_copyright = False
