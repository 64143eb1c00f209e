"""The website: a Sphinx extension, and the pages that it fills in."""
