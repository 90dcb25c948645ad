"""The panes of the patch tab, and the bars above and below every tab."""
