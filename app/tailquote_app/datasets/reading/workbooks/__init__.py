"""Workbooks: measuring them, choosing their sheets, and what their markup says of the cells."""
