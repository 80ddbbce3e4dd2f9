"""Write api.md from the docstrings of the public names: `uv run python docs/api.py`."""

import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Callable
from pathlib import Path

import verifier
from verifier.base.result import Judgement, Result

PAGE = Path(__file__).parent / "reference" / "api.md"
_INTRODUCTION = """# Python reference

`docs/api.py` writes this page from the docstrings. [commands.md](commands.md#python) says what the functions
accept. A `Number` is any number that converts exactly, or text such as `"0.35"` or `"1/10"`. `timeout` is in
seconds, and None means no limit."""


def signature(function: Callable, name: str) -> str:
    """The parameters with their annotations as the source spells them, and the values of their defaults."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    typed = {arg.arg: arg.annotation for arg in ast.walk(node.args) if isinstance(arg, ast.arg)}
    parts = []
    for key, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        if typed[key] is not None:
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            parts.append(f"{key}: {spelled(typed[key])}{default}")
    returns = "" if function.__name__ == "__init__" else f" -> {spelled(node.returns)}"
    line = f"{name}({', '.join(parts)}){returns}"
    return line if len(line) <= 100 else f"{name}(\n" + "".join(f"    {p},\n" for p in parts) + f"){returns}"


def spelled(annotation: ast.expr) -> str:
    quoted = isinstance(annotation, ast.Constant) and isinstance(annotation.value, str)
    return annotation.value if quoted else ast.unparse(annotation)


def prose(value: object) -> str:
    """A docstring as Markdown: outside code, these characters are mathematics."""
    parts = re.split("(`[^`]*`)", inspect.cleandoc(value.__doc__ or ""))
    return "".join(part if part.startswith("`") else re.sub(r"([*<])", r"\\\1", part) for part in parts)


def members(cls: type) -> list[str]:
    lines = []
    for name, member in vars(cls).items():
        function = getattr(member, "fget", None) or getattr(member, "func", None) or getattr(cls, name, None)
        if name in ("to_dict", "exit_code") and cls is not Result and issubclass(cls, Result):
            continue
        if not name.startswith("_") and name not in ("presenter", "painter") and inspect.isroutine(function):
            call = (
                name
                if inspect.isdatadescriptor(member) or hasattr(member, "func")
                else signature(function, name)
            )
            lines.append(
                f"- `{' '.join(call.split())}`. {' '.join(prose(function).split())}".rstrip(". ") + "."
            )
    return lines


def entry(name: str, value: object) -> str:
    blocks = [f"### {name}"]
    if not isinstance(value, type):
        return "\n\n".join([*blocks, f"```python\n{signature(value, name)}\n```", prose(value)])
    if dataclasses.is_dataclass(value) and not value.__dataclass_params__.init:
        blocks.append(f"```python\n{signature(value.__init__, name)}\n```")
    blocks.append(prose(value))
    if dataclasses.is_dataclass(value):
        fields = [f"`{field.name}`" for field in dataclasses.fields(value) if not field.name.startswith("_")]
        blocks.append(textwrap.fill(f"Fields: {', '.join(fields)}.", 120))
    return "\n\n".join(filter(None, [*blocks, "\n".join(members(value))]))


def page() -> str:
    sections: dict[str, list[str]] = {"Functions": [], "Inputs, values and errors": [], "Results": []}
    sections["Results"].append("\n".join(["Every result has:\n", *members(Result)]))
    sections["Results"].append("\n".join(["One with a `verdict` also has:\n", *members(Judgement)]))
    for name in verifier.__all__:
        value = getattr(verifier, name)
        kind = 0 if not isinstance(value, type) else 2 if issubclass(value, Result) else 1
        list(sections.values())[kind].append(entry(name, value))
    blocks = [block for title, entries in sections.items() for block in (f"## {title}", *entries)]
    return "\n\n".join([_INTRODUCTION, *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
