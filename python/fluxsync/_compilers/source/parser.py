"""Reads the classes of a Modelica file. A syntax error names its line."""

from dataclasses import replace

from .tokens import Tokens
from .tree import Base, Class, Component, File, Modifier, Piece, Statement

_CLASS_WORDS = (
    *("encapsulated", "partial", "class", "model", "record", "block", "connector", "expandable"),
    *("type", "package", "function", "operator", "pure", "impure"),
)
_ELEMENT_PREFIXES = ("redeclare", "each", "final", "inner", "outer", "replaceable")
_TYPE_PREFIXES = ("flow", "stream", "discrete", "parameter", "constant", "input", "output")
_AFTER_SECTION = ("public", "protected", "equation", "algorithm", "external", "annotation", "end")


class Parser(Tokens):
    """`within` reads the first clause of the file, and `classes` the rest."""

    def __init__(self, file: File, top: Class) -> None:
        super().__init__(file, top)
        self._is_protected = False

    def within(self) -> tuple[str, ...]:
        names: list[str] = []
        if self.take("within"):
            while self.word != ";" and (not names or self.take(".")):
                names.append(self.name())
            self.need(";")
        return tuple(names)

    def classes(self, parent: Class) -> list[Class]:
        self.scope = parent
        found: dict[str, Class] = {}
        try:
            while self.word:
                first = self.at
                self.take("final")
                if self.word not in _CLASS_WORDS:
                    self.expected("a class, such as `model Plant`")
                new = self._class(first)
                if found.setdefault(new.name, new) is not new:
                    self.fail(f"{new.name} is defined twice", first)
                self.need(";")
        except RecursionError:
            self.fail("brackets are nested too deeply", self.at)
        return list(found.values())

    def _class(self, first: int) -> Class:
        self.take_all(_CLASS_WORDS)
        prefixes = tuple(self.words[first : self.at])
        is_extension = self.take("extends")
        new = Class(self.name(), self.scope, self.since(first), prefixes)
        outside = self.scope, self._is_protected
        self.scope, self._is_protected = new, False
        if self.take("="):
            self._short_class(new)
        else:
            if is_extension:
                self._modifier(self.at - 1)
            new.description = self._description()
            new.body_at = self.at
            self._composition(new)
            self.need("end")
            if not self.take(new.name):
                self.expected(f"the name `{new.name}` from line {self.file.line(first)}")
        self.scope, self._is_protected = outside
        new.piece = self.since(first)
        return new

    def _short_class(self, new: Class) -> None:
        if self.take("enumeration") or self.take("der"):
            self.skip_brackets()
        else:
            new.prefixes += self.take_all(_TYPE_PREFIXES)
            base = self.reference(has_subscripts=False)
            self.subscripts()
            new.bases.append(Base(base, self._modifier(base.piece.first)))
        new.description = self._description()
        new.annotations += filter(None, [self._annotation()])

    def _composition(self, owner: Class) -> None:
        section = ""
        while self.word != "end":
            first = self.at
            if self.word in ("public", "protected"):
                self._is_protected, section = self.word == "protected", ""
                self.at += 1
                continue
            if self.words[first + (self.word == "initial")] in ("equation", "algorithm"):
                section = " ".join([*self.take_all(("initial",)), self.word])
                self.at += 1
                continue
            if annotation := self._annotation():
                owner.annotations.append(annotation)
                self.file.asides[first] += 1  # with its semicolon
            elif self.take("external"):
                while self.word not in (";", "annotation", ""):
                    self.at += 1
                self._annotation()
            elif section:
                self._statement()
                owner.statements.append(Statement(section, self.since(first)))
            elif not self.word:
                self.expected(f"`end {owner.name};`")
            else:
                self._element(owner)
            self.need(";")

    def _element(self, owner: Class) -> None:
        first = self.at
        if self.take("import"):
            self._import(owner)
            self.file.asides[first] = self.at + 1
        elif self.take("extends"):
            base = self.reference(has_subscripts=False)
            owner.bases.append(Base(base, self._modifier(first), self._is_protected))
            self._annotation()
        else:
            for new in self._declarations(may_list=True):
                if new.name in owner.components or new.name in owner.classes:
                    self.fail(f"{new.name} is declared twice in {owner.name}", first)
                if isinstance(new, Class):
                    owner.classes[new.name] = new
                else:
                    owner.components[new.name] = new

    def _import(self, owner: Class) -> None:
        alias = ""
        if self.next_word == "=":
            alias = self.name()
            self.need("=")
        names, chosen = [self.name()], list[str]()
        while not chosen and self.take("."):
            if self.take("{"):
                while not chosen or self.take(","):
                    chosen.append(self.name())
                self.need("}")
            else:
                names.append(self.name())
        if chosen:
            owner.imports += [(name, (*names, name)) for name in chosen]
        else:
            owner.imports.append(("*" if self.take(".*") else alias or names[-1], tuple(names)))
        self._description()
        self._annotation()

    def _declarations(self, may_list: bool) -> list[Component | Class]:
        first = self.at
        prefixes = self.take_all(_ELEMENT_PREFIXES)
        found: list[Component | Class] = []
        if self.word in _CLASS_WORDS:
            found.append(self._class(first))
        else:
            prefixes += self.take_all(_TYPE_PREFIXES)
            if not self.is_name() and self.word != ".":
                self.expected("a declaration")
            kind, shared = self.reference(has_subscripts=False), self.subscripts()
            while not found or (may_list and self.take(",")):
                at, name = self.at, self.name()
                sizes, modifier = self.subscripts() + shared, self._modifier(at)
                condition = self.expression() if self.take("if") else None
                details = modifier, condition, self._description(), self._is_protected
                found.append(Component(name, kind, prefixes, sizes, *details))
                self._annotation()
        if self.take("constrainedby"):
            constraint = self._modifier(self.reference(has_subscripts=False).piece.first)
            found = [
                c if isinstance(c, Class) else replace(c, constraint=constraint) for c in found
            ]
            self._description()
            self._annotation()
        return found

    def _modifier(self, at: int) -> Modifier:
        inner: dict[str, Modifier] = {}
        if self.take("("):
            while not self.take(")"):
                self._merge(inner, *self._argument())
                if self.word != ")" and not self.take(","):
                    self.expected("`,` or `)`")
        here = Piece(self.file, at, at + 1)
        if not (self.take("=") or self.take(":=")):
            return Modifier(here, inner)
        if self.take("break"):
            return Modifier(here, inner, prefixes=("break",))
        return Modifier(here, inner, self.expression())

    def _argument(self) -> tuple[str, Modifier]:
        first = self.at
        here = Piece(self.file, first, first + 1)
        if self.take("break"):
            self.at += 1
            if self.word == "(":
                self.arguments()
            return "".join(self.since(first + 1).words), Modifier(here, prefixes=("break",))
        prefixes = self.take_all(_ELEMENT_PREFIXES)
        if "redeclare" in prefixes or "replaceable" in prefixes:
            self.at = first
            (new,) = self._declarations(may_list=False)
            return new.name, Modifier(here, redeclared=new)
        names = [self.name()]
        while self.take("."):
            names.append(self.name())
        modifier = self._modifier(first)
        self._description()
        modifier = replace(
            modifier, prefixes=("final",) * ("final" in prefixes) + modifier.prefixes
        )
        for name in reversed(names[1:]):
            modifier = Modifier(here, {name: modifier})
        each = ("each",) * ("each" in prefixes)
        return names[0], replace(modifier, prefixes=each + modifier.prefixes)

    def _merge(self, modifiers: dict[str, Modifier], name: str, new: Modifier) -> None:
        old = modifiers.setdefault(name, new)
        if old is not new:
            if (old.value and new.value) or old.redeclared or new.redeclared:
                self.fail(f"{name} is given two values", new.at.first)
            if ("each" in old.prefixes) != ("each" in new.prefixes):
                self.fail(f"only one of the two modifiers of {name} has `each`", new.at.first)
            for key, inner in new.inner.items():
                self._merge(old.inner, key, inner)
            prefixes = tuple(dict.fromkeys(old.prefixes + new.prefixes))
            modifiers[name] = replace(old, value=old.value or new.value, prefixes=prefixes)

    def _statement(self) -> None:
        word = self.word
        if word in ("if", "when", "while", "for"):
            self.at += 1
            iterators = self.iterators() if word == "for" else set()
            if word != "for":
                self.expression()
            self.need("loop" if word in ("for", "while") else "then")
            first = self.at
            self._branches()
            self.forget(iterators, self.since(first))
            self.need("end")
            self.need(word)
        elif self.take("connect"):
            self.arguments()
        elif not (self.take("break") or self.take("return")):
            left = self.expression()
            if self.take("=") or self.take(":="):
                self.expression()
            elif left.words[-1] != ")":
                self.expected("`=`")
        self._description()
        self._annotation()

    def _branches(self) -> None:
        while self.word not in _AFTER_SECTION:
            if self.take("elseif") or self.take("elsewhen"):
                self.expression()
                self.need("then")
            elif not self.take("else"):
                self._statement()
                self.need(";")

    def _description(self) -> Piece | None:
        first = self.at
        while self.word.startswith('"'):
            self.at += 1
            if not self.take("+"):
                break
        return self.since(first) if self.at > first else None

    def _annotation(self) -> Piece | None:
        first = self.at
        if not self.take("annotation"):
            return None
        self.skip_brackets()
        self.file.asides[first] = self.at
        return self.since(first)
