"""The classes whose instances may flow on edges."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)

VALUE_CLASSES: dict[str, type] = {}


def value(cls: Class) -> Class:
    """Let an attrs class flow on edges and be state.

    A checkpoint stores it field by field under the class's name, so its fields hold only arrays,
    numbers, text, None, tuples and other such classes. Instances are never changed once made;
    those built on every pass are left unfrozen only because that makes them three times cheaper.
    """
    known = VALUE_CLASSES.setdefault(cls.__name__, cls)
    # A plugin file has one module name when a recipe loads it, and another when a test does.
    if known.__module__.rpartition(".")[2] != cls.__module__.rpartition(".")[2]:
        raise TypeError(f"{known.__module__} already has a value called {cls.__name__}; rename it")
    VALUE_CLASSES[cls.__name__] = cls
    return cls
