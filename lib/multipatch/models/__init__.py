"""The equations, one family of models to a file."""
