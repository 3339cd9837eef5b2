"""Writes docs/reference/api.md from the docstrings: python docs/write_api.py

Public are the names in `__all__` of `designopt`, `designopt.plugin` and each kind's package, and the classes
that their functions return. So is every member of such a class that has no leading underscore, unless it
overrides one of a public base or its docstring, or that of one which it overrides, begins with "Internal".
"""

import inspect
from enum import Enum
from functools import cache, cached_property
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import griffe

PAGE = Path(__file__).parent / "reference" / "api.md"
HEAD = """# Python API

These names keep working in every later release. Every other module is internal and may change.
The examples run in a checkout, after `import designopt` and importing the names of their section.

<!-- Generated from the docstrings by `python docs/write_api.py`. Edit those, not this. -->"""
HEADINGS = {"parameters": "argument", "other parameters": "argument", "attributes": "attribute"}


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("designopt.")


@cache
def public():
    """The public functions and classes of each public module, by name."""
    kinds = {point.module for point in entry_points(group="designopt.problems")}
    names = [
        "designopt",
        *sorted(name for name in kinds if name.startswith("designopt.")),
        "designopt.plugin",
    ]
    found = {}
    for module in map(import_module, names):
        exported = {name: getattr(module, name) for name in module.__all__}
        functions = {name: thing for name, thing in exported.items() if inspect.isfunction(thing)}
        classes = {name: thing for name, thing in exported.items() if inspect.isclass(thing)}
        for returned in (function.__annotations__["return"] for function in functions.values()):
            if inspect.isclass(returned) and not is_in(found, returned):
                classes[returned.__name__] = returned
        found[module] = {name: thing for name, thing in (functions | classes).items() if is_ours(thing)}
    return found


def is_in(modules, thing):
    return any(thing in things.values() for things in modules.values())


def public_bases(cls):
    return [base for base in cls.__mro__[1:] if is_in(public(), base)]


def members(cls):
    """The public methods and properties that no public base has, by name."""
    found, internal = {}, set()
    for owner in filter(is_ours, reversed(cls.__mro__)):
        for name, member in dict(vars(owner)).items():
            member = getattr(member, "__func__", member)
            inherited = any(hasattr(base, name) for base in public_bases(cls))
            if not (name.startswith("_") or inherited) and (
                inspect.isfunction(member) or is_property(member)
            ):
                found[name] = member
                internal |= {name} if (member.__doc__ or "").startswith("Internal") else set()
    return {name: one for name, one in found.items() if name not in internal}


def is_property(member):
    return isinstance(member, property | cached_property)


def sections(thing):
    docstring = griffe.Docstring(inspect.cleandoc(thing.__doc__ or ""))
    return griffe.parse_google(
        docstring, warnings=False, returns_named_value=False, returns_multiple_items=False
    )


def is_given(cls):
    """Whether users make no such objects by arguments: the class then lists its attributes instead."""
    kinds = {section.kind.value for section in sections(cls)}
    return inspect.isclass(cls) and "attributes" in kinds and "parameters" not in kinds


def parameters(thing):
    function = thing.__init__ if inspect.isclass(thing) else thing
    if function in (object.__init__, Enum.__init__) or (function.__doc__ or "").startswith("Internal"):
        return []
    signature = inspect.signature(function)
    return [one for one in signature.parameters.values() if one.name not in ("self", "cls")]


def call(name, thing):
    bare = [one.replace(annotation=one.empty) for one in parameters(thing)]
    return f"{name}{inspect.Signature(bare)}".replace("'", '"')


def one_line(text):
    return " ".join(text.split())


def markdown(section):
    kind = section.kind.value
    if kind in HEADINGS:
        rows = [(f"`{one.name}`", one_line(one.description).replace("|", r"\|")) for one in section.value]
        rows = [(HEADINGS[kind], "meaning"), ("---", "---"), *rows]
        return "\n".join(f"| {name} | {meaning} |" for name, meaning in rows)
    if kind == "returns":
        return f"**Returns:** {one_line(section.value[0].description)}"
    if kind == "raises":
        return "\n\n".join(
            f"**Raises `{one.annotation}`:** {one_line(one.description)}" for one in section.value
        )
    if kind == "admonition" and section.title == "Example":
        return f"```pycon\n{section.value.contents}\n```"
    if kind == "text":
        return section.value
    raise ValueError(
        f"A docstring has a section of the kind {kind!r}. Use Args, Attributes, Returns, Raises, Example."
    )


def entry(name, thing):
    yield f"### `{name}`"
    if not is_given(thing):
        yield f"`{call(name, thing)}`"
    yield from map(markdown, sections(thing))
    if not inspect.isclass(thing):
        return
    if bases := public_bases(thing):
        links = (f"[`{base.__name__}`](#{base.__name__.lower()})" for base in bases)
        yield f"It also has the members of {', '.join(links)}."
    own = members(thing)
    if properties := {label: member for label, member in own.items() if is_property(member)}:
        for label, one in properties.items():
            yield f"- `{label}`: " + one_line(" ".join(map(markdown, sections(one))))
    for label, method in own.items():
        if label not in properties:
            yield f"#### `{call(f'{name}.{label}', method)}`"
            yield from map(markdown, sections(method))


def page():
    parts = [HEAD]
    for module, things in public().items():
        parts += [f"## `{module.__name__}`", inspect.getdoc(module)]
        parts.append(", ".join(f"[`{name}`](#{name.lower()})" for name in things))
        for name, thing in things.items():
            parts += entry(name, thing)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
