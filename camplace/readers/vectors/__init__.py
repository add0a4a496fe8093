"""Sites from points, lines and polygons: GeoJSON, GIS files and drawings."""
