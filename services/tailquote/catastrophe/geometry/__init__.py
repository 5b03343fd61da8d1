"""Points, circles and polygons on the sphere."""
