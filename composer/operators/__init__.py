"""The built-in operators: a module or folder per family, named as in recipes."""
