"""Print the public names of whichever dasy_db is on the path, as JSON."""

import dataclasses
import inspect
import json
import typing

import typer.main

import dasy_db
from dasy_db.cli import app


def flags(command, path="dasy"):
    yield path
    for place, parameter in enumerate(command.params):
        is_option = parameter.param_type_name == "option"
        for name in [*parameter.opts, *parameter.secondary_opts] if is_option else [place]:
            yield f"{path} {name}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def functions():
    for name in dasy_db.__all__:
        found = getattr(dasy_db, name)
        yield name
        if inspect.isclass(found):
            yield from (f"{name}.{k} = {v.default!r}" for k, v in found.model_fields.items())
            continue
        for place, parameter in enumerate(inspect.signature(found).parameters.values()):
            default = "" if callable(parameter.default) else repr(parameter.default)
            where = "" if parameter.kind is parameter.KEYWORD_ONLY else place
            yield f"{name}({where} {parameter.name} = {default})"
        result = typing.get_type_hints(found).get("return")
        if dataclasses.is_dataclass(result):
            yield from (f"{name} -> {field.name}" for field in dataclasses.fields(result))


if __name__ == "__main__":
    variables = [f"var {name}" for name in dasy_db.dbt_vars(dasy_db.Settings())]
    print(json.dumps([*flags(typer.main.get_command(app)), *functions(), *variables]))
