"""extends, variants, --set and factors."""

import pytest
from helpers import near

from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case

BASE = """name: Base
time: {steps: 2, seasons: {w: 1, s: 1}}
carriers: {heat: {dump: true}, gas: {co2: 0.2}}
regions: [a, b]
demand: {heat: {file: loads.csv, column: x}}
imports: {main.1: {carrier: gas, price: {season: {w: 30, s: 20}}}}
technologies:
  old: &plant {input: gas, output: {heat: 0.8}, capex: 5, lifetime: 10, availability: 0.8}
  new: *plant
networks: {pipe: {carrier: heat, capex: 1, lifetime: 9, links: [{from: a, to: b, length: 2}]}}
limits: {co2: 9}
variants:
  dear: {imports: {main.1: {price: 99}}}
  broken: {technologies: {new: {capex: -1}}}
expect: {solve: {cost: 1}}
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "base.yaml").write_text(BASE)
    (tmp_path / "lib" / "loads.csv").write_text("x\n1\n2\n")

    def read(text="", **changes):
        (tmp_path / "top.yaml").write_text("extends: lib/base.yaml\n" + text)
        return load_case(tmp_path / "top.yaml", Changes(**changes))

    return read


def flat(loaded, name):
    return loaded.inputs[name].values.ravel().tolist()


def test_entries_merge_and_values_are_replaced_whole(load):
    loaded = load("""carriers: {heat: }
regions: {a: {space: {roof: 1}}}
technologies: {new: {capex: 7}}
imports: {main.1: {price: {hour: [1, 2]}}}
limits: {co2: remove}
""")
    assert flat(loaded, "capex") == [5, 7, 1]
    assert (flat(loaded, "import_price"), flat(loaded, "demand")[:2]) == ([1, 2], [1, 2])
    assert (flat(loaded, "dump"), flat(loaded, "region"), flat(loaded, "co2_limit")) == (
        [1, 0],
        ["a", "b"],
        [float("inf")],
    )
    assert (loaded.inputs.attrs["name"], loaded.case.expect.solve) == ("top", None)


def test_a_setting_comes_after_the_variant_and_leaves_anchors_alone(load):
    assert flat(load(variant="dear"), "import_price") == [99]
    settings = ("imports.main.1.price=45", "technologies.new.output.heat=0.9", "networks.pipe.links.0.length=5")
    loaded = load(variant="dear", settings=(*settings, "economics.discount_rate=0.1", "demand.gas={hour: [3, 4]}"))
    assert (flat(loaded, "import_price"), flat(loaded, "efficiency")) == ([45], [0.8, 0, 0.9, 0])
    assert (max(flat(loaded, "length")), flat(loaded, "discount_rate"), flat(loaded, "demand")[2:]) == (
        5,
        [0.1],
        [3, 4],
    )
    assert flat(load(settings=("imports.main.1.price.season.s=1",)), "import_price") == [30, 1]


@pytest.mark.parametrize("text", ["technologies: {new: null}", "technologies: {new: }", "limits: ~"])
def test_an_empty_entry_is_not_mistaken_for_a_removal(load, text):
    (warning,) = map(str, set(load(text).warnings) - set(load().warnings))
    assert "top.yaml:2" in warning and "changes nothing" in warning and "'remove'" in warning


def test_a_new_name_may_stand_alone(load):
    assert load("carriers: {cold: }\nregions: {a: }").warnings == load().warnings


def test_factors(load):
    paths = ("imports.main.1.price", "imports.main.1.co2", "technologies.old.lifetime", "technologies.old.availability")
    loaded = load(scales=tuple((path, 1.5) for path in paths))
    assert (flat(loaded, "import_price"), flat(loaded, "import_co2")) == ([45, 30], near([0.3]))
    assert (flat(loaded, "lifetime"), flat(loaded, "availability")) == ([15, 10, 9], [1, 0.8])


@pytest.mark.parametrize(
    ("text", "changes", "words"),
    [
        ("", {"variant": "daer"}, "Did you mean 'dear'?"),
        ("", {"variant": "broken"}, "base.yaml:14: technologies.new.capex: -1 is out of range"),
        ("", {"settings": ("technologies.nwe.capex=1",)}, "--set: 'technologies.nwe.capex' is not a key"),
        ("", {"settings": ("technologies.new.capx=1",)}, "Did you mean 'capex'?"),
        ("", {"settings": ("technologies.new.capex=cheap",)}, "--set: technologies.new.capex: needs a number"),
        ("", {"settings": ("technologies.new.capex.x=1",)}, "has no parts"),
        ("", {"settings": ("limits.co2",)}, "PATH=VALUE"),
        ("", {"settings": ("limits.co2={a: ",)}, "not valid YAML"),
        ("", {"scales": (("limits.water", 2),)}, "has no value to scale"),
        ("", {"scales": (("technologies.old.capex", -1),)}, "out of range"),
        ("", {"scales": (("technologies.old", 2),)}, "Add the key"),
        ("technologies: {odl: remove}", {}, "top.yaml:2: technologies.odl: is not there to remove"),
    ],
)
def test_errors_name_their_source(load, text, changes, words):
    with pytest.raises(InputError) as caught:
        load(text, **changes)
    assert words in str(caught.value)


def test_a_circle_and_a_missing_base(tmp_path):
    for name, base in (("a", "b"), ("b", "a"), ("c", "absent")):
        (tmp_path / f"{name}.yaml").write_text(f"extends: {base}.yaml\n")
    for name, words in (("a", "leads back"), ("c", "is not a file")):
        with pytest.raises(InputError, match=words):
            load_case(tmp_path / f"{name}.yaml")
