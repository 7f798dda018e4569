"""A quick start and a quick exit for the commands that run a recipe."""

import gc
from functools import cache
from importlib import import_module


@cache
def load_engine() -> None:
    """Import the engine and its libraries, and keep the garbage collector off what they hold.

    Walking those objects, during the imports and at exit, takes a third of a short process. No
    user's code has run yet, so all of its objects are collected as usual.
    """
    gc.disable()
    try:
        import_module("composer.engine.running")
        import_module("composer.kernels.compiling").load_compiler()
        gc.freeze()
    finally:
        gc.enable()
