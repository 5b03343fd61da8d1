"""The HTML, frames and charts behind `tailquote.display`."""

from tailquote_app.notebook.frames import frame, frame_of_all
from tailquote_app.notebook.page import html
from tailquote_app.notebook.plots import chart, contract_figures

__all__ = ["chart", "contract_figures", "frame", "frame_of_all", "html"]
