"""Modelica text to a flat model. The only module that knows rumoca and its internal flat form."""

import itertools
import json
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import rumoca

from ..._errors import BuildError
from ..._scratch import Scratch
from . import modifiers
from .syntax import Branch, Declaration, FlatModel, Function, Local, Node, Unsupported
from .text import Text

Json = Any

_OPERATORS = {
    **{"Add": "+", "Sub": "-", "Mul": "*", "Div": "/", "Exp": "^"},
    **{"AddElem": "+", "SubElem": "-", "MulElem": ".*", "DivElem": "/", "ExpElem": ".^"},
    **{"Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">=", "Eq": "==", "Neq": "<>"},
    **{"And": "and", "Or": "or", "Not": "not", "Minus": "negate", "DotMinus": "negate"},
}
_REFUSED_SECTIONS = {
    "algorithms": "algorithm sections outside functions",
    "initial_algorithms": "initial algorithm sections",
    "initial_assert_equations": "assert in initial equations",
    "top_level_connectors": "connectors in the top-level model",
    "definite_roots": "overconstrained connectors",
    "potential_roots": "overconstrained connectors",
}
_ATTRIBUTES = ("start", "min", "max", "nominal")
_ONE = Node("literal", 1)


def flatten(source: str, name: str, library: Path) -> FlatModel:
    """Instantiate the model `name` and expand its connections."""
    source = modifiers.nested(source)
    text = Text(source)
    if text.has_conditional_component():  # rumoca does not say which parameter it evaluated
        raise Unsupported("conditional components")
    if text.has("while"):
        raise Unsupported("while loops")
    with Scratch() as scratch:
        (scratch / "alone").mkdir()  # rumoca reads every .mo file beside the model's
        filename = str(scratch / "alone" / f"{name}.mo")
        is_total = text.has_package(library.name)  # as a tool saves a model with all it needs
        roots = [] if is_total else [str(_without_dotted_modifiers(library, scratch))]
        dump = _dump(source, name, roots, filename)
        flat = json.loads(dump, object_hook=_prune)
        source_id = _source_id(filename)
    modifiers.check_targets(source, flat["variables"])
    declarations = {declaration.name: declaration for declaration in _declarations(flat)}
    _relink(declarations, flat, text, source_id)
    _freeze(declarations, flat)
    whens = [
        [_branch(branch) for branch in (chain["first"], *chain["else_when"])]
        for chain in flat["when_chains"]
    ]
    for target in {name for chain in whens for branch in chain for name in branch.assignments}:
        if target in declarations:  # it is discrete, whether or not it says so
            declarations[target] = replace(declarations[target], discrete=True)
    signals = {n for n, v in flat["variables"].items() if _tag(v["causality"])[0] != "Empty"}
    flat["top_level_connectors"] = set(flat["top_level_connectors"]) - signals
    for section, what in _REFUSED_SECTIONS.items():
        if flat[section]:
            raise Unsupported(what)
    return FlatModel(
        name=name,
        description=flat["model_description"] or "",
        declarations=list(declarations.values()),
        functions={key: _function(value) for key, value in flat["functions"].items()},
        equations=list(_equations(flat["equations"], flat["structured_equations"])),
        initial_equations=list(
            _equations(flat["initial_equations"], flat["initial_structured_equations"])
        ),
        whens=whens,
        assertions=[_assertion(assertion) for assertion in flat["assert_equations"]],
    )


def _without_dotted_modifiers(library: Path, scratch: Path) -> Path:
    """The library itself if it has none, and else a mended copy."""
    copy = scratch / "library" / library.name
    for file in library.rglob("*.mo"):
        text = file.read_text(encoding="utf-8")
        if modifiers.nested(text) != text:
            if not copy.exists():
                shutil.copytree(library, copy, copy_function=shutil.copyfile)
            (copy / file.relative_to(library)).write_text(modifiers.nested(text), encoding="utf-8")
    return copy if copy.exists() else library


def _dump(source: str, name: str, roots: list[str], filename: str) -> str:
    session = rumoca.Session(roots=roots)
    try:
        return session.loads(source, model=name, filename=filename).to_json("flat", pretty=False)
    except rumoca.RumocaError as error:
        faults = [d.message for d in rumoca.validate_source(source, filename=filename)]
        syntax = next((fault for fault in faults if fault.startswith("EP")), None)  # has the line
        message = str(syntax or error).replace(filename, f"{name}.mo")
        raise BuildError(f"rumoca could not compile {name}:\n{message}") from error
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # its class cannot be imported
            raise
        raise Unsupported(f"something here, on which rumoca fails ({error})") from None


def _prune(item: dict[str, Json]) -> Json:
    """Drop the bulk of the dump as it is read."""
    item.pop("component_ref", None)
    item.pop("location", None)
    return item


def _tag(item: Json) -> tuple[str, Json]:
    """The variant and the content of a serialised Rust enum."""
    return next(iter(item.items())) if isinstance(item, dict) else (item, None)


def _declarations(flat: Json) -> Iterator[Declaration]:
    variables = flat["variables"]
    connectors = {name.rpartition(".")[0] for name, value in variables.items() if value["flow"]}
    for name, variable in variables.items():
        type_name = _type_name(flat, variable)
        variability = _tag(variable["variability"])[0].lower()
        causality = _tag(variable["causality"])[0].lower()
        role = causality if "." not in name and causality != "empty" else "local"
        if variability in ("parameter", "constant"):
            role = variability
            if type_name == "String":
                continue
        if type_name not in ("Real", "Boolean", "Integer"):
            raise Unsupported(f"{type_name} variables ({name})")
        if variable["stream"]:
            raise Unsupported(f"stream variables ({name})")
        yield Declaration(
            name=name,
            shape=tuple(variable["dims"]),
            type=type_name,
            role=role,
            discrete=variability == "discrete" or type_name != "Real",
            final=variable["evaluate"] or name in flat["variable_final_flags"],
            hidden=variable["is_protected"] or name.rpartition(".")[0] in connectors,
            fixed=tuple(variable["fixed"] or [role in ("parameter", "constant")]),
            binding=_optional(variable["binding"]),
            attributes={key: _expression(variable[key]) for key in _ATTRIBUTES if variable[key]},
            unit=variable["unit"] or "",
            description=variable["description"] or "",
        )


def _source_id(filename: str) -> int:
    """The number by which spans name a file."""
    probe = rumoca.Session().loads("model M Real x = 1; end M;", model="M", filename=filename)
    return int(probe.to_dict("flat")["variables"]["x"]["source_span"]["source"])


def _relink(declarations: dict[str, Declaration], flat: Json, text: Text, source_id: int) -> None:
    """Undo the copies that rumoca makes of modifiers, which their place in the source gives away.

    After `a(k = 1)`, a part `b(k = k)` of `a` gets the literal, so setting `a.k` would not reach
    it. A nested modifier, `a(f(k = 1))`, can wrongly reach an `a.b.f` as well.
    """

    def span(name: str, key: str) -> Json:
        variable = flat["variables"][name]
        if key == "binding" and not variable["binding_from_modification"]:
            return None
        return variable[key] and _tag(variable[key])[1].get("span")

    for name, declaration in declarations.items():
        parts = name.split(".")
        keys = ("binding",) if declaration.role == "parameter" else ("binding", *_ATTRIBUTES)
        in_record = name.rpartition(".")[0] in flat["record_instances"]
        for cut, resume in itertools.combinations(range(len(parts)), 2):
            outer = ".".join(parts[:cut] + parts[resume:])
            for key in keys if outer in declarations else ():
                place = span(name, key)
                if not place or place != span(outer, key):
                    continue
                depth = len(parts) - resume + (key != "binding")
                nested = depth > 1 and place["source"] == source_id
                if nested and text.modifier_depth(place["start"]) > depth:
                    raise Unsupported(
                        f"a nested modifier of {outer} while there is also a {name}; "
                        f"pass the value through a parameter, or rename one {parts[resume]}"
                    )
                alike = declarations[outer].shape == declaration.shape
                if key == "binding" and alike and (depth == 1 or in_record):
                    declarations[name] = replace(declaration, binding=Node("name", outer))


def _freeze(declarations: dict[str, Declaration], flat: Json) -> None:
    """A parameter that rumoca used for a size or to choose equations cannot be set any more."""
    pending = [
        next((name for name in candidates if name in declarations), "")
        for selection in flat.get("parameter_branch_selections", ())
        for candidates in selection["references"]
    ]
    frozen = set()
    while pending:
        name = pending.pop()
        if name in declarations and name not in frozen:
            frozen.add(name)
            declarations[name] = replace(declarations[name], final=True)
            if binding := declarations[name].binding:
                pending += binding.names()


def _type_name(flat: Json, variable: Json) -> str:
    """The predefined type behind a variable's type, or "enumeration"."""
    canonical = flat["effective_types"][str(variable["type_id"])]["canonical_type"]
    names = {number: name.capitalize() for name, number in flat["predefined_types"].items()}
    return names.get(canonical, "enumeration")


def _equations(rows: Json, families: Json) -> Iterator[Node]:
    """The residuals. Some for-equations list placeholder rows; their templates are the truth."""
    placeholders: set[int] = set()
    for family in families:
        if family["interiors_materialized"]:
            continue
        count = family["equations_per_point"]
        residuals = [_expression(residual) for residual in family["template"]["body"]]
        for binder in reversed(family["domain"]["binders"]):
            first, step, last = binder["lower"], binder["step"], binder["upper"]
            count *= max(0, (last - first) // step + 1)
            values = Node("range", args=tuple(Node("literal", k) for k in (first, step, last)))
            residuals = [Node("each", binder["display_name"], (values, r)) for r in residuals]
        start = family["first_equation_index"]
        placeholders.update(range(start, start + count))
        yield from residuals
    for number, row in enumerate(rows):
        if number not in placeholders:
            yield _expression(row["residual"])


def _branch(branch: Json) -> Branch:
    assignments = {}
    for equation in branch["equations"]:
        kind, content = _tag(equation)
        if kind != "Assign":
            spelling = {"Conditional": "if-equations", "FunctionCallOutputs": "several outputs"}
            raise Unsupported(f"{spelling.get(kind, kind.lower())} in a when-clause")
        assignments[content["target"]] = _expression(content["value"])
    return Branch(_expression(branch["condition"]), assignments)


def _assertion(assertion: Json) -> tuple[Node, str]:
    if assertion["level"]:
        raise Unsupported("assert with a level")
    return _expression(assertion["condition"]), _message(assertion["message"])


def _message(expression: Json) -> str:
    """The fixed text of a message, with dots for what would be computed."""
    kind, content = _tag(expression)
    if kind == "Binary":
        return _message(content["lhs"]) + _message(content["rhs"])
    return str(content["value"]["String"]) if kind == "Literal" else "..."


def _function(function: Json) -> Function:
    def declared(section: str) -> list[Local]:
        return [
            Local(item["name"], _subscripts(item["shape_expr"]), _optional(item["default"]))
            for item in function[section]
        ]

    if function["external"]:
        raise Unsupported(f"external functions ({function['name']})")
    body = _block(function["body"])
    return Function(declared("inputs"), declared("outputs"), declared("locals"), body)


def _block(statements: Json) -> Node:
    return Node("block", args=tuple(map(_statement, statements or ())))


def _statement(statement: Json) -> Node:
    kind, content = _tag(statement)
    match kind:
        case "Assignment":
            return Node("assign", args=(_target(content["comp"]), _expression(content["value"])))
        case "FunctionCall" if content["outputs"]:
            targets = Node("tuple", args=tuple(map(_target, content["outputs"])))
            call = Node("call", content["comp"]["name"], _expressions(content["args"]))
            return Node("assign", args=(targets, call))
        case "FunctionCall":
            raise Unsupported(f"{content['comp']['name']}() as a statement of a function")
        case "For":
            node = _block(content["equations"])
            for index in reversed(content["indices"]):
                node = Node("for", index["ident"], (_expression(index["range"]), node))
            return node
        case "If":
            node = _block(content["else_block"])
            for case in reversed(content["cond_blocks"]):
                node = Node("if", args=(_expression(case["cond"]), _block(case["stmts"]), node))
            return node
    raise Unsupported(f"the {kind.lower()} statement")


def _target(reference: Json) -> Node:
    if not reference:
        return Node("tuple")  # an output that the caller leaves out
    if len(reference["parts"]) != 1:
        raise Unsupported("assignment to a record's field in a function")
    (part,) = reference["parts"]
    return _indexed(Node("name", part["ident"]), part["subs"])


def _optional(expression: Json) -> Node | None:
    return _expression(expression) if expression else None


def _expressions(expressions: Json) -> tuple[Node, ...]:
    return tuple(map(_expression, expressions))


def _expression(expression: Json) -> Node:
    kind, content = _tag(expression)
    match kind:
        case "Literal":
            type_name, value = _tag(content["value"])
            if type_name == "String":
                raise Unsupported(f"strings in expressions ({value!r})")
            return Node("literal", float(value) if type_name == "Real" else value)
        case "VarRef":
            return _indexed(Node("name", content["name"]["name"]), content["subscripts"])
        case "Index":
            return _indexed(_expression(content["base"]), content["subscripts"])
        case "Unary" if content["op"] in ("Plus", "DotPlus"):
            return _expression(content["rhs"])
        case "Unary" | "Binary":
            operands = _expressions(content[side] for side in ("lhs", "rhs") if side in content)
            return Node("builtin", _OPERATORS.get(content["op"], content["op"]), operands)
        case "BuiltinCall":
            name = content["function"]
            return Node("builtin", name[0].lower() + name[1:], _expressions(content["args"]))
        case "FunctionCall" if content["is_constructor"]:
            raise Unsupported(f"record constructors in expressions ({content['name']['name']})")
        case "FunctionCall":
            return Node("call", content["name"]["name"], _expressions(content["args"]))
        case "If":
            node = _expression(content["else_branch"])
            for condition, value in reversed(content["branches"]):
                node = Node("if", args=(_expression(condition), _expression(value), node))
            return node
        case "Array" if content["kind"] == "Array":
            return Node("array", args=_expressions(content["elements"]))
        case "Array":
            axis = {"Vertical": 0, "Horizontal": 1}[content["kind"]]
            return Node("join", axis, _expressions(content["elements"]))
        case "Range":
            first, last = _expressions((content["start"], content["end"]))
            return Node("range", args=(first, _optional(content["step"]) or _ONE, last))
        case "Tuple":
            return Node("tuple", args=_expressions(content["elements"]))
        case "Empty":
            return Node("tuple")
        case "ArrayComprehension" if not content["filter"]:
            node = _expression(content["expr"])
            for index in content["indices"]:  # the last iterator is the first dimension
                node = Node("each", index["name"], (_expression(index["range"]), node))
            return node
        case "FieldAccess":
            raise Unsupported(f"taking the field {content['field']} of a computed record or slice")
    raise Unsupported(f"{kind} expressions")


def _indexed(array: Node, subscripts: Json) -> Node:
    return Node("index", args=(array, *_subscripts(subscripts))) if subscripts else array


def _subscripts(subscripts: Json) -> tuple[Node, ...]:
    def convert(kind: str, content: Json) -> Node:
        if kind == "Colon":
            return Node("colon")
        return (
            Node("literal", content["value"]) if kind == "Index" else _expression(content["expr"])
        )

    return tuple(convert(*_tag(subscript)) for subscript in subscripts)
