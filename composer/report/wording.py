"""Users' text and numbers, made fit to show."""

import math


def printable(text: str) -> str:
    """One line that XML and terminals accept: control characters become spaces."""
    return "".join(character if character.isprintable() else " " for character in text)


def shortened(text: str, most: int) -> str:
    """The text without its middle, if it is too long: names often differ only at their ends."""
    text, half = printable(text), most // 2
    return text if len(text) <= most else f"{text[:half]}…{text[half + 1 - most :]}"


def number_text(number: float) -> str:
    if math.isfinite(number) and number == int(number) and abs(number) < 1e15:
        return str(int(number))
    return f"{number:.6g}"
