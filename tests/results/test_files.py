import pytest
import xarray as xr
from helpers import SMALL, near, solved

from uie_cli.case.errors import InputError
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.results.audit import audit
from uie_cli.results.dataset.files import RESULT, read_result, write_result
from uie_cli.results.dataset.output import Output
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress


@pytest.fixture(scope="module")
def boiler():
    return solved(SMALL / "boiler.yaml")


def test_a_file_opens_in_xarray_with_labels_and_units(boiler, tmp_path):
    write_result(boiler, tmp_path / "r.nc")
    with xr.open_dataset(tmp_path / "r.nc") as stored:
        assert stored["capacity"].sel(asset="boiler", place="site").item() == near(2)
        assert stored["region"].values.tolist() == ["site"]
        assert stored["marginal_price"].attrs["units"] == "EUR per MWh"
        assert all("units" in array.attrs for array in stored.data_vars.values() if array.dtype.kind == "f")
        assert stored.attrs["result_format"] == 1
        assert audit(stored) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["boiler", "network", "tariff"])
def test_a_result_alone_is_enough_to_solve_again(name, tmp_path):
    write_result(solved(SMALL / f"{name}.yaml"), tmp_path / "r.nc")
    stored = read_result(tmp_path / "r.nc")
    again = (
        Formulation(stored.filter_by_attrs(role="input").assign_coords(stored.coords))
        .solve(Goal(), Options(), Progress())
        .result
    )
    assert again["cost"].item() == pytest.approx(stored["cost"].item(), rel=1e-5)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_result(boiler, tmp_path, monkeypatch, failure):
    path = tmp_path / "r.nc"
    write_result(boiler, path)
    before = path.read_bytes()

    def half_written(self, target, **settings):
        target.write_bytes(b"\x89HDF")
        raise failure

    monkeypatch.setattr(xr.Dataset, "to_netcdf", half_written)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_result(boiler, path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_paths_that_cannot_or_must_not_be_written(tmp_path):
    (tmp_path / "case.yaml").write_text("name: mine")
    for path, words in (
        (tmp_path / "no" / "r.nc", "cannot be written"),
        (tmp_path, "not a file"),
        (tmp_path / "case.yaml", "would be lost"),
    ):
        with pytest.raises(InputError, match=words):
            Output(path, RESULT).check()


def test_files_that_are_no_result_of_this_version(boiler, tmp_path):
    write_result(boiler.assign_attrs(result_format=99), tmp_path / "new.nc")
    xr.Dataset({"x": 1}).to_netcdf(tmp_path / "other.nc")
    (tmp_path / "text.nc").write_text("hello")
    for name, words in (
        ("new", "Upgrade"),
        ("other", "is not a result"),
        ("text", "cannot be read"),
        ("absent", "cannot be read"),
    ):
        with pytest.raises(InputError, match=words):
            read_result(tmp_path / f"{name}.nc")
