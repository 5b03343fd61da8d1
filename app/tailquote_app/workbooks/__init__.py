"""Results, quotes and the portfolio as Excel workbooks."""
