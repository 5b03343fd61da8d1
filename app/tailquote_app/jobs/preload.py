"""Imported once by the process that children fork from, so that no job pays for an import."""

import gc
from importlib import import_module

from tailquote.registry import methods

methods()
for module in ("tailquote_app.children", "tailquote_app.jobs.task", "highspy", "scipy.stats"):
    import_module(module)

# Otherwise each child's first collection would copy every page that it inherited.
gc.freeze()
