"""The built-in problems: a module per suite, each with its `ENTRIES` by name."""
