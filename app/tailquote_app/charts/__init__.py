"""The methods' figures as Vega-Lite specs, for dashboards, the console and reports."""
