"""A merged recipe as TOML text, laid out like a shipped one."""

from typing import Any

import tomlkit

from composer.files.document import Table
from composer.recipe.loading import TABLES
from composer.recipe.parts import SETUP


def recipe_text(table: Table) -> str:
    """The text of a recipe. Reading it gives the same table."""
    loose = {name: entry for name, entry in table.items() if name not in TABLES}
    sections = [_lines(dict(sorted(loose.items(), key=lambda item: item[0] != "format")))]
    for name in TABLES[:-1]:
        if name in table:
            sections += _sections(name, table[name], nested=name == "problem")
    for name, stage in table.get("stage", {}).items():
        sections += _sections(f"stage.{_key(name)}", stage)
    return "\n".join(sections)


def _sections(heading: str, table: Table, *, nested: bool = False) -> list[str]:
    inner = {name: entry for name, entry in table.items() if nested and isinstance(entry, dict)}
    own = {name: entry for name, entry in table.items() if name not in inner}
    aligned = heading == SETUP or heading.startswith("stage.")
    return [
        f"[{heading}]\n{_lines(own, aligned=aligned)}",
        *(f"[{heading}.{_key(name)}]\n{_lines(entry)}" for name, entry in inner.items()),
    ]


def _lines(table: Table, *, aligned: bool = False) -> str:
    width = max((len(_key(name)) for name in table if aligned), default=0)
    return "".join(f"{_key(name):{width}} = {inline(entry)}\n" for name, entry in table.items())


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def inline(entry: Any) -> str:
    """Any value as TOML on one line."""
    if isinstance(entry, dict):
        pairs = ", ".join(f"{_key(name)} = {inline(item)}" for name, item in entry.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(entry, list | tuple):
        return f"[{', '.join(map(inline, entry))}]"
    # tomlkit writes the escape character as \e, which TOML 1.0 lacks.
    if isinstance(entry, str) and "\x1b" in entry:
        return '"' + "\\u001b".join(inline(part)[1:-1] for part in entry.split("\x1b")) + '"'
    return str(tomlkit.item(entry).as_string())
