"""`build Plant.mo`: plants as a Modelica user edits them."""

import shutil
import warnings
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu
from support import simulate, two_area

import fluxsync
from fluxsync import _paths
from fluxsync._compilers import openmodelica
from fluxsync._compilers.source import building
from fluxsync._compilers.source.cutting import Uncut, cut
from fluxsync._compilers.source.plan import Plan

HERE = Path(__file__).parent
FEEDER = (HERE / "Feeder.mo").read_text(encoding="utf-8")
needs_omc = pytest.mark.skipif(not openmodelica.available(), reason=openmodelica.hint())
pytestmark = pytest.mark.filterwarnings("ignore:.*raises no event")


def built(file, folder, compiler="embedded", **options):
    return fluxsync.build(file, folder / "out.fmu", compiler=compiler, overwrite=True, **options)


def written(folder, text, name="Feeder.mo"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def starts(fmu):
    variables = fmpy.read_model_description(fmu).modelVariables
    return {v.name: float(v.start) for v in variables if v.start and v.type == "Real"}


def difference(first, second):
    """The largest of any output."""
    assert sorted(first.dtype.names) == sorted(second.dtype.names)
    return max(abs(first[name] - second[name]).max() for name in first.dtype.names)


def in_parts(file):
    plan = Plan(file)
    return cut(plan.hierarchy, plan.merged)


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    with warnings.catch_warnings(action="ignore"):
        return built(HERE / "Edited.mo", tmp_path_factory.mktemp("edited"))


def test_every_edit_reaches_the_fmu(edited):
    expected = {"far.b": 0.2, "far.f": 60, "load_g": 0.8, "spare.poles_n.r_open": 7e6}
    expected |= {"line.x": 0.3, "line.r": 0.05}  # the old declaration's modifier stays
    assert {name: starts(edited)[name] for name in expected} == expected
    assert validate_fmu(edited) == []
    description = fmpy.read_model_description(edited)
    assert description.modelName == "Edited"
    assert description.description.startswith("The feeder in the file")
    assert float(description.defaultExperiment.stopTime) == 0.1
    with zipfile.ZipFile(edited) as archive:
        assert 'Größe; "quoted"' in archive.read("documentation/index.html").decode()


def test_the_edited_plant_settles_where_its_phasors_say(edited):
    result = fmpy.simulate_fmu(edited, stop_time=1, output_interval=0.01)
    source, line, load = 0.02 + 0.1j, 0.05 + 0.3j, 0.8 + 0.2j
    near = 1 + line * load  # per unit of the far voltage, with the spare line open
    far = 1 / abs(near + source * (load + 0.05j * near))
    assert result["power"][-1] == pytest.approx(0.8 * far**2, rel=1e-4)
    assert result["loss"][-1] == pytest.approx(1.5 * 0.05 * abs(far * load) ** 2, rel=1e-4)
    assert result["smoothed"][[0, -1]] == pytest.approx([1.5, 1.5 * far**2], rel=1e-4)


def test_a_plant_in_parts_is_the_plant_compiled_whole(edited, tmp_path, monkeypatch):
    assert len(in_parts(HERE / "Edited.mo").parts) > 8

    def refuse(*_):
        raise Uncut("")

    monkeypatch.setattr(building, "cut", refuse)
    whole = built(HERE / "Edited.mo", tmp_path)
    assert starts(whole) == starts(edited)
    runs = [fmpy.simulate_fmu(each, start_values={"gain": 3}) for each in (whole, edited)]
    assert difference(*runs) < 1e-6


@needs_omc
def test_openmodelica_builds_the_same_plant(edited, tmp_path):
    theirs = built(HERE / "Edited.mo", tmp_path, "openmodelica")
    assert fmpy.read_model_description(theirs).generationTool.startswith("OpenModelica")
    runs = [fmpy.simulate_fmu(each, output_interval=2e-6)[::250] for each in (theirs, edited)]
    assert difference(*runs) < 1e-3


def test_other_values_need_no_other_classes(tmp_path):
    text = FEEDER.replace("r=0.05, x=0.2", "x = 3e-1,\n r=0").replace("start=1", "start=2")
    before, after = in_parts(HERE / "Feeder.mo"), in_parts(written(tmp_path, text))
    assert after.parts == before.parts
    assert after.starts == before.starts | {"line.x": 0.3, "line.r": 0, "load_g": 2}


def test_a_capacitor_at_a_bus_adds_to_its_capacitance(tmp_path):
    """Its voltage is tied to the bus's, so the two cannot be compiled apart."""
    bank = "FluxSync.Network.CapacitorBank bank(b=0.3); equation connect(bank.p, far.p);"
    runs = [
        fmpy.simulate_fmu(built(written(tmp_path, text), tmp_path), stop_time=0.02)
        for text in (FEEDER.replace("equation", bank), FEEDER.replace("b=0.1", "b=0.4"))
    ]
    assert difference(*runs) < 1e-6


@pytest.mark.slow
def test_a_parameter_that_buses_share_can_be_set(tmp_path):
    text = FEEDER.replace("b=0.05", "b=k/2").replace("b=0.1", "b=k")
    text = text.replace("  input Real far_fault", "  parameter Real k = 7;\n  input Real far_fault")
    shared = fmpy.simulate_fmu(
        built(written(tmp_path, text), tmp_path), stop_time=0.02, start_values={"k": 0.1}
    )
    plain = fmpy.simulate_fmu(built(HERE / "Feeder.mo", tmp_path), stop_time=0.02)
    assert difference(shared, plain) < 1e-6


def test_an_exported_plant_runs_with_its_edits(tmp_path):
    text = fluxsync.build("two-area", tmp_path / "Plant.mo", compiler="embedded").read_text()
    text = text.replace("Plant", "Mine").replace("WPG wpg1(", "WPG wpg1(h_turbine=2, ")
    fmu = built(written(tmp_path, text, "Plant.mo"), tmp_path, model="Mine")
    scenario = two_area(
        0.05,
        events=[{"time": 0.01, "kind": "fault", "duration": 0.02, "bus": 8}],
        record={"signals": ["wpg1.speed"]},
    )
    own = simulate(scenario, overrides={"units.wpg1.h_turbine": 2})
    theirs, unedited = simulate(scenario, fmu=fmu), simulate(scenario)
    assert theirs["wpg1.speed"] == pytest.approx(own["wpg1.speed"], abs=1e-11)
    assert theirs["wpg1.speed"] != pytest.approx(unedited["wpg1.speed"], abs=1e-9)
    assert theirs["wpg3.vdc"] == pytest.approx(own["wpg3.vdc"], rel=1e-8)


def test_a_package_in_folders_is_found_from_one_of_its_files(tmp_path):
    written(tmp_path, "package Site constant Real x = 0.25; end Site;", "Site/package.mo")
    written(tmp_path, f"within Site;\n{FEEDER}", "Site/Feeder.mo")
    written(tmp_path, "within Site; package Studies end Studies;", "Site/Studies/package.mo")
    text = "within Site.Studies; model Weak = Feeder(line(x=2*x));"
    file = written(tmp_path, text, "Site/Studies/Weak.mo")
    for source, options in ((file, {}), (tmp_path / "Site", {"model": "Site.Studies.Weak"})):
        fmu = built(source, tmp_path, **options)
        assert fmpy.simulate_fmu(fmu, stop_time=1e-3, output=["line.x"])["line.x"][0] == 0.5


def test_a_file_from_within_the_library_uses_its_short_names(tmp_path):
    text = "within FluxSync.Examples;\n" + FEEDER.replace("FluxSync.", "")
    assert in_parts(written(tmp_path, text)).parts == in_parts(HERE / "Feeder.mo").parts
    copy = shutil.copy(_paths.library_dir() / "Examples" / "TwoArea.mo", tmp_path)
    assert in_parts(Path(copy)).starts["wpg3.p0"] == pytest.approx(719, abs=0.5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_the_same_plant(tmp_path, encoding):
    (tmp_path / "Feeder.mo").write_text(FEEDER, encoding=encoding, newline="\r\n")
    assert in_parts(tmp_path / "Feeder.mo")[:2] == in_parts(HERE / "Feeder.mo")[:2]


def test_the_model_is_the_one_that_no_other_uses(tmp_path):
    file = written(tmp_path, FEEDER + "model Weak = Feeder(line.x=1);")
    assert Plan(file).model.name == "Weak"
    assert "The model Weak was built" in Plan(file).notes[0]
    assert Plan(file, "Feeder").model.name == "Feeder"
    file = written(tmp_path, file.read_text() + "model Strong = Feeder(line.x=0.01);")
    with pytest.raises(fluxsync.InputError, match=r"models Weak, Strong\. Choose one with --model"):
        Plan(file)
    with pytest.raises(fluxsync.InputError, match="unknown model 'Week'; did you mean 'Weak'"):
        Plan(file, "Week")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (HERE / "Feeder.mo", {"unit": "wpg1"}, "--unit applies to a case"),
        (HERE / "Feeder.mo", {"overrides": {"step": 1e-5}}, "--set applies to a case"),
        (HERE / "Feeder.mo", {"out": "copy.mo"}, "is Modelica already"),
        (HERE / "Feder.mo", {}, "no such file; did you mean 'Feeder.mo'"),
        ("two-area", {"model": "Plant"}, "--model chooses among the models of a .mo file"),
    ],
)
def test_options_that_do_not_apply_are_refused(tmp_path, source, options, message):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.build(source, **{"out": tmp_path / "out.fmu", **options})
