"""The catalogue of methods, for forms and for trying one out."""
