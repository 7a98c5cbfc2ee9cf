"""One known series, written in random mixes of forms, comes back or is refused. It never comes back as another."""

import gzip
import io
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import together
from table_cases import reading

from uie_cli.case.errors import InputError

DAYS = 4
ZONES = ("Europe/Berlin", "America/New_York", "Asia/Shanghai", "Australia/Sydney", "Europe/London")
STARTS = (
    "2023-02-13",
    "2023-03-25",
    "2023-03-11",
    "2023-10-28",
    "2023-11-04",
    "2023-07-03",
    "2023-04-01",
    "2024-02-28",
)
DATES = ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%Y/%m/%d")
KILOWATTS = {"W": 1e-3, "kW": 1, "MW": 1e3}


def with_times(rng, utc, zone, step, values):
    """Return the columns of one layout, and the remarks above them."""
    local, date = utc.tz_convert(zone), rng.choice(DATES)
    form = rng.choice(["start", "end", "offset", "utc", "remark", "two", "range", "numbered", "wide", "parts", "unix"])
    stamp, ends = f"{date} %H:%M", (utc + step).tz_convert(zone)
    if form in ("numbered", "wide"):
        days = pd.Series(local.date)
        frame = pd.DataFrame({"Date": days, "Period": days.groupby(days).cumcount() + 1, "x": values})
        frame = frame.pivot(index="Date", columns="Period", values="x").reset_index() if form == "wide" else frame
        return frame.assign(Date=pd.to_datetime(frame["Date"]).dt.strftime(date)), []
    columns = {
        "start": lambda: {"Time": local.strftime(stamp)},
        "end": lambda: {"Interval end": ends.strftime(stamp)},
        "offset": lambda: {"Time": local.strftime("%Y-%m-%dT%H:%M:%S%z")},
        "utc": lambda: {"Time (UTC)": utc.strftime(stamp)},
        "remark": lambda: {"Time": utc.strftime(stamp)},
        "two": lambda: {"Date": local.strftime(date), "Time": local.strftime("%I:%M %p")},
        "range": lambda: {"Date": local.strftime(date), "Time": local.strftime("%H:%M - ") + ends.strftime("%H:%M")},
        "parts": lambda: {name: getattr(local, name) for name in ("year", "month", "day", "hour", "minute")},
        "unix": lambda: {"timestamp": (utc - pd.Timestamp(0, tz="UTC")) // pd.Timedelta("1s")},
    }[form]()
    said = rng.choice(["# All times are in UTC", "Time zone: UTC", "Time zone: GMT+0"])
    return pd.DataFrame({**columns, "x": values}), [said] * (form == "remark")


def with_unit(rng, frame, unit, remarks):
    places = ["remark", "title"] + (["brackets", "name", "column"] if "x" in frame else ["corner"])
    place = rng.choice(places)
    if place in ("remark", "title"):
        remarks.append(f"Unit: {unit}" if place == "remark" else f"Load of the school ({unit})")
    elif place == "column":
        frame["Unit"] = [unit if k % 3 else "" for k in range(len(frame))]
    names = {"brackets": {"x": f"x [{unit}]"}, "name": {"x": f"x_{unit}"}, "corner": {"Date": f"Date [{unit}]"}}
    return frame.rename(columns=names.get(place, {}))


def as_file(rng, frame, remarks):
    separator, decimal = rng.choice([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ",")])
    lines = frame.to_csv(sep=separator, decimal=decimal, index=False, float_format="%.10g").splitlines()
    lines = [f'"{line}"' for line in lines] if rng.random() < 0.15 else lines
    data = rng.choice(["\n", "\r\n"]).join([*remarks, *lines, ""]).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    if (packing := rng.choice(["", "", "gz", "zip"])) == "zip":
        with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
            archive.writestr("export/load.csv", data)
        return saved.getvalue()
    return gzip.compress(data) if packing else data


def written(rng):
    """Return a file, its keys, the case's time, and the kW of each hour of the case."""
    zone, start, per_hour = rng.choice(ZONES), pd.Timestamp(rng.choice(STARTS)), rng.choice([1, 2, 4])
    step = pd.Timedelta(hours=1) / per_hour
    first, last = ((start + pd.Timedelta(days=k)).tz_localize(zone) for k in (-1, DAYS + 1))
    utc = pd.date_range(first, last, freq=step, inclusive="left").tz_convert("UTC")
    power = np.array([rng.randrange(8, 400) / 8 for _ in utc])
    expected = power[utc >= start.tz_localize(zone)][: DAYS * 24 * per_hour].reshape(-1, per_hour).mean(axis=1)
    unit, kind = rng.choice(list(KILOWATTS)), rng.choice(["power", "energy", "energy", "total"])
    values, keys = power / KILOWATTS[unit] / (1 if kind == "power" else per_hour), []
    frame, remarks = with_times(rng, utc, zone, step, values)
    if kind == "total" and "x" in frame:
        frame["x"] = values.sum() + values.cumsum() - (0 if "Interval end" in frame else values)
        keys += ["cumulative: true", *["stamps: start"] * ("Interval end" not in frame and rng.random() < 0.8)]
    elif "x" in frame and rng.random() < 0.3:
        frame.loc[1, "x"] = rng.choice([-999, -9999, np.nan])
    if rng.random() < 0.25:
        frame.insert(1, "Meter", "A")
        frame = pd.concat(
            [frame.assign(Meter="B"), frame] if "x" not in frame else [frame.assign(Meter="B", x=1), frame]
        )
        keys += ["where: {Meter: A}"] * (rng.random() < 0.8)
    frame = with_unit(rng, frame, unit + "h" * (kind != "power"), remarks)
    frame = frame[::-1] if rng.random() < 0.2 else frame
    time = f"steps: {DAYS * 24}, seasons: {{all: {365 / DAYS}}}, start: {start.date()}, zone: {zone}"
    return as_file(rng, frame, remarks), together("", *keys), time, expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_series_comes_back_or_is_refused(seed):
    rng, refused = random.Random(seed), 0
    for trial in range(60):
        data, keys, time, expected = written(rng)
        try:
            series = reading(data, keys, time)[0]
        except InputError:
            refused += 1
        else:
            assert series == pytest.approx(expected, rel=1e-5), trial
    assert refused < 12
