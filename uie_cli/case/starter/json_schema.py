"""The schema as a JSON Schema, for editors."""

from typing import Any

from uie_cli.case.maps.pipe_table import PIPE_TABLE_KEYS
from uie_cli.case.schema import Case
from uie_cli.case.tables.source import SHAPE_KEYS, TABLE_KEYS
from uie_cli.case.values.forms import COP_KEYS
from uie_cli.case.values.loads import FIGURES_OF, LOAD_KEYS
from uie_cli.case.values.of_heating_curves import HEATING_CURVE_KEYS
from uie_cli.case.values.of_weather import SOLAR, WIND

VALUE = {"$ref": "#/$defs/Value"}
TEXT = {"type": ["string", "number"]}


def _form(name: str, inner: dict[str, Any], /, **beside: Any) -> dict[str, Any]:
    """Return the schema of the form of value {name: inner}, with the keys that may stand `beside` it."""
    properties = {name: inner, "unit": TEXT, "starts": TEXT, **beside}
    return {"type": "object", "properties": properties, "required": [name], "additionalProperties": False}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a case, with the grammar of values."""
    schema = _tidy(Case.model_json_schema())
    _allow_keys_from_elsewhere(schema["$defs"])
    _allow_attributes_of_existing_plant(schema["$defs"])
    definitions = schema.pop("$defs") | {
        "Case": schema,
        "Measure": {"type": "string", "pattern": r"^\D{0,2}[0-9.].*\D", "description": "A number with its unit"},
        "Value": {"anyOf": [{"type": "number"}, {"$ref": "#/$defs/Measure"}, {"$ref": "#/$defs/Varying"}]},
        "Varying": {"anyOf": _forms_of_value()},
    }
    complete_case = {"$ref": "#/$defs/Case"}
    # A file that extends another holds parts of entries, which only `uie check` can judge. It still gets completion.
    changes = {"anyOf": [complete_case, {"propertyNames": {"enum": list(schema["properties"])}}]}
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "uie case", "type": "object"}
    return head | {"if": {"required": ["extends"]}, "then": changes, "else": complete_case, "$defs": definitions}


def _forms_of_value() -> list[dict[str, Any]]:
    """Return the schema of each form in which a value may vary."""
    by_name = {"type": "object", "additionalProperties": VALUE, "minProperties": 1}
    by_number = {"type": "array", "items": {"type": "number"}}
    keys: dict[str, Any] = dict.fromkeys(TABLE_KEYS, TEXT) | dict.fromkeys(("scale", *SHAPE_KEYS), VALUE)
    keys |= {"time": {}, "missing": {}, "cumulative": {"type": "boolean"}, "where": {"type": "object"}}
    table = _form("file", TEXT, **keys)
    of_load: dict[str, Any] = dict.fromkeys(LOAD_KEYS, VALUE) | {
        "typical": {"enum": list(FIGURES_OF)},
        "use": {"type": ["string", "object"]},
        "typology": {"type": ["string", "object"]},
        "total": {"anyOf": [VALUE, _form("area", by_name)]},
    }
    forms = [_form(name, {"type": "array", "items": VALUE, "minItems": 1}) for name in ("hour", "sum", "product")]
    forms += [_form(name, by_name) for name in ("season", "region", "clock")]
    forms += [
        _form("year", by_name, shape={"enum": ["linear", "parabolic"]}),
        _form("value", VALUE, growth=VALUE, learning=VALUE, **{"from": TEXT}),
        _form("size", {"anyOf": [by_name, _form("polynomial", by_number)]}),
        _form("attribute", TEXT, values=by_name, default=VALUE, decimal=TEXT, missing={}),
        _form("load", {"type": "object", "properties": of_load, "additionalProperties": False}),
        _form("solar", {"type": "object", "propertyNames": {"enum": ["weather", *SOLAR]}}),
        _form("wind", {"type": "object", "propertyNames": {"enum": ["speed", "power_curve", *WIND]}}),
        _form("heating_curve", {"type": "object", "propertyNames": {"enum": list(HEATING_CURVE_KEYS)}}),
        _form("cop", {"type": "object", "propertyNames": {"enum": list(COP_KEYS)}}),
    ]
    return [*forms, table]


def _allow_keys_from_elsewhere(definitions: dict[str, Any]) -> None:
    """Let a case leave out the keys that a file or the library gives, which happens before it is validated."""
    definitions["Network"]["required"].remove("links")  # a `file` gives them
    pipes = definitions["Pipes"]["properties"]
    from_file = {"type": "object", "propertyNames": {"enum": list(PIPE_TABLE_KEYS)}, "required": ["file"]}
    pipes["diameters"] = {"description": pipes["diameters"]["description"], "anyOf": [pipes["diameters"], from_file]}
    for name in ("Network", "Store"):  # the library gives the carrier
        definitions[name] |= {
            "if": {"required": ["use"]},
            "else": {"required": definitions[name].pop("required")},
        }


def _allow_attributes_of_existing_plant(definitions: dict[str, Any]) -> None:
    """Let the figures of what exists come from a map, which fills them in before the case is validated."""
    for name, definition in definitions.items():
        if name.startswith("Existing"):
            for key, own in definition["properties"].items():
                if key not in ("region", "from", "to"):
                    own["anyOf"].append({"$ref": "#/$defs/Varying"})


def _tidy(node: Any) -> Any:
    """Remove pydantic's titles and its nulls for absent keys, and link in the grammar of values."""
    if isinstance(node, list):
        return [_tidy(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$comment" in node:
        return {"$ref": f"#/$defs/{node['$comment']}"}
    tidy = {name: _tidy(value) for name, value in node.items() if name != "title"}
    if "default" in tidy and tidy["default"] is None:
        del tidy["default"]
        if "anyOf" in tidy:
            tidy["anyOf"] = [option for option in tidy["anyOf"] if option != {"type": "null"}]
    return tidy
