"""Quality measures of fronts."""
