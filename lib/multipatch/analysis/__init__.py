"""Analyses, each written once for every model."""
