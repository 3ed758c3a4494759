"""The comments with which a class describes its fields."""

import ast
import inspect
import io
import textwrap
import tokenize
from collections.abc import Mapping


def field_comments(holder: type | None) -> Mapping[str, str]:
    """The comment that ends the line of each annotated field, as far as there is a source."""
    found = {}
    for each in reversed((holder or object).__mro__[:-1]):
        try:
            source = textwrap.dedent(inspect.getsource(each))
            tree = ast.parse(source)
        except (OSError, TypeError, SyntaxError):
            continue
        tokens = tokenize.generate_tokens(io.StringIO(source).readline)
        by_line = {t.start[0]: t.string.lstrip("# ") for t in tokens if t.type == tokenize.COMMENT}
        for node in ast.walk(tree):
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                text = by_line.get(node.end_lineno or 0, "")
                found[node.target.id] = text[:1].upper() + text[1:]
    return found
