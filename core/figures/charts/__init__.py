"""Draw bounds, states and studies as plotly charts."""
