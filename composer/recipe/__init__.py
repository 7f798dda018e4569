"""From text to a merged recipe, then a checked graph, then a plan."""
