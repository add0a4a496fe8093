"""Tables of cameras: catalogues, and lists of cameras in place."""
