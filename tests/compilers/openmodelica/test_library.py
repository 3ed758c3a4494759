"""The libraries as OpenModelica and its editor read them."""

import re

import pytest
from compilers.openmodelica.plants import needs_omc
from library.simulators import ask_omc, needs_msl

from fluxsync import modelica_path

pytestmark = needs_omc

# What omc says as it finds the Standard Library, whose version may be later than the one named.
LOADING = re.compile(r"(?m)^Notification: .*\bpackage (Modelica|Complex).*\n?")


@pytest.fixture(
    scope="module",
    params=[("FluxSync",), pytest.param(("FluxSync", "FluxSyncMSL"), marks=needs_msl)],
    ids=["core", "with adapters"],
)
def libraries(request):
    return request.param


@pytest.fixture(scope="module")
def ask(libraries, tmp_path_factory):
    """Put one question about each of some things to omc, which must answer without complaint."""
    folder = tmp_path_factory.mktemp("omc")

    def ask(question, subjects):
        answers = ask_omc(folder, libraries, list(map(question.format, subjects)))
        replies = dict(zip(subjects, answers, strict=True))
        assert {s: r.messages for s, r in replies.items() if LOADING.sub("", r.messages)} == {}
        return {subject: reply.value for subject, reply in replies.items()}

    return ask


@pytest.fixture(scope="module")
def classes(ask, libraries):
    listed = ask("getClassNames({}, recursive=true)", libraries).values()
    return re.findall(r"[\w.]+", " ".join(listed))


@pytest.fixture(scope="module")
def models(ask, classes):
    return _where(ask("isModel({})", classes), "true")


@pytest.fixture(scope="module")
def whole_models(ask, models):
    return _where(ask("isPartial({})", models), "false")


def _where(answers, wanted):
    return [subject for subject, answer in answers.items() if answer == wanted]


def test_every_file_is_loaded(classes, libraries):
    found = (path for library in libraries for path in (modelica_path() / library).rglob("*.mo"))
    files = [path.relative_to(modelica_path()) for path in found]
    expected = {".".join(file.with_suffix("").parts).removesuffix(".package") for file in files}
    assert expected <= set(classes)


def test_every_model_is_balanced_and_raises_no_warning(ask, whole_models):
    assert "FluxSync.Units.WPG" in whole_models
    for model, verdict in ask("checkModel({})", whole_models).items():
        assert "completed successfully" in verdict, model
        assert re.search(r"has (\d+) equation\(s\) and \1 variable", verdict), verdict


def test_every_model_and_connector_has_an_icon(ask, classes, models, whole_models):
    connectors = _where(ask("isConnector({})", classes), "true")
    assert "FluxSync.Interfaces.ACPin" in connectors
    icons = ask("getIconAnnotation({})", models + connectors)
    bases = ask("getInheritedClasses({})", models + connectors)
    for name in whole_models + connectors:
        family = [name]
        for member in family:  # which grows meanwhile
            family += re.findall(r"FluxSync[\w.]+", bases[member])
        drawn = "".join(icons[member] for member in family)
        assert re.search(r"\b(Line|Rectangle|Ellipse|Polygon)\(true", drawn), name


def test_every_connector_is_drawn_and_named_in_diagrams(ask, classes):
    """OMEdit shows a grey box for a connector that has only an icon."""
    connectors = _where(ask("isConnector({})", classes), "true")
    assert connectors
    for name, diagram in ask("getDiagramAnnotation({})", connectors).items():
        assert re.search(r"\b(Rectangle|Ellipse|Polygon)\(true", diagram), name
        assert '"%name"' in diagram, name


def test_every_component_and_connector_is_placed(ask, classes, models):
    drawn = {*models, *_where(ask("isConnector({})", classes), "true")}
    placements = ask("getElementAnnotations({})", models)
    joined = ask("getConnectionCount({})", models)
    checked = 0
    for model, elements in ask("getComponents({})", models).items():
        declared = re.findall(r"\{([\w.]+), ?(\w+), ?\"", elements)
        placed = re.findall(r"\{(Placement\(true.*?\))?\}", placements[model][1:-1])
        for (kind, name), placement in zip(declared, placed, strict=True):
            # A model that joins its parts by equations alone has no diagram, only its terminals.
            is_standard = kind.startswith("Modelica.") and ".Units." not in kind
            if is_standard or (kind in drawn and (kind not in models or joined[model] != "0")):
                assert placement, f"{model}.{name}"
                checked += 1
    assert checked > len(models)


def test_every_connection_is_drawn(ask, models):
    counts = ask("getConnectionCount({})", models)
    assert int(counts["FluxSync.Units.WPG"]) > 0
    connections = [f"{m}, {k + 1}" for m, count in counts.items() for k in range(int(count))]
    for connection, line in ask("getNthConnectionAnnotation({})", connections).items():
        assert line.startswith("{Line(true"), connection
