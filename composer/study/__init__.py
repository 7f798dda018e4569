"""Many runs: comparisons, statistics and tuning."""
