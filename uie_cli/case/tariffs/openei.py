"""A record of the OpenEI Utility Rate Database, written into the document as the keys of a tariff."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from uie_cli.case.document.tree import Document, Map, mappings_with, marked
from uie_cli.case.errors import Finding, InputError, Mark, file_error, listed
from uie_cli.case.tariffs.calendar import MONTHS
from uie_cli.case.text import decode, read_bytes, to_number

MOST_BYTES = 20_000_000
NO_END = 1e15
"""A tier that ends here or beyond has no end."""
ENDS = {"kwh": "up_to", "kwh daily": "up_to_per_day", "kwh/kw": "up_to_hours", "kwh/kw daily": "up_to_hours_per_day"}
MINIMA = {"$/month": "minimum", "$/day": "minimum_per_day", "$/year": "annual_minimum"}
DESCRIPTIVE = (
    "approved country description eiaid enddate is_default label name phasewiring revisions sector servicetype source "
    "sourceparent startdate supersedes supercedes uri utility latest_update mandatory"
)
"""Fields that say what a record is, as do those that begin or end like the two below. They set no price."""
PREFIXES = ("voltage", "peakkw")
SUFFIXES = ("comments", "unit", "units")


def read_records(document: Document) -> None:
    """Write each record that an import names into the document. Raises InputError."""
    for key, tariff in list(mappings_with("file", document.root.get("imports"), ("imports",))):
        if key[2:] == ("tariff",) and isinstance(tariff["file"], str):
            mark = tariff.marks["file"]
            record = _Record(mark.file.parent / tariff["file"])
            written: Map = marked(record.tariff(), mark)
            for name, value in tariff.items():
                written.put(name, value, tariff.marks[name])
            document.put(key, written, document.mark(key))
            exports = str(document.root.get("exports"))
            unused = record.unused(is_traded="net_metering" in exports or "net_billing" in exports)
            if unused:
                fix = "Write any that matter beside 'file', and give exports 'net_metering' or 'net_billing'."
                document.warnings.append(Finding(Mark(record.file), (), f"is read without {listed(unused, 30)}", fix))


class _Tier(NamedTuple):
    price: float
    """NaN if the record gives none."""
    end: float
    unit: str


def _is_in_hours(unit: str) -> bool:
    """Tell whether a tier's unit is kWh/kW, which is hours of the billed demand."""
    return unit.lower().startswith("kwh/kw")


class _Record:
    """One rate of the database. It notes the fields that are read, so that the others can be named in a warning."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.used: set[str] = set()
        self.extras: set[str] = set()
        """The fields of its tiers other than their prices and ends."""
        try:
            root = json.loads(decode(file, read_bytes(file, MOST_BYTES)).text)
            if isinstance(root, str):  # the text of a response, saved as JSON once more
                root = json.loads(root)
        except (ValueError, RecursionError) as error:
            raise file_error(file, "is not valid JSON", "Download it again.", getattr(error, "lineno", 0)) from None
        items = root.get("items", [root]) if isinstance(root, dict) else root
        if not isinstance(items, list) or len(items) != 1 or not isinstance(items[0], dict):
            raise file_error(
                file, "does not hold exactly one record", "Download one rate, by its label, in full detail."
            )
        self.fields: dict[str, Any] = {name: value for name, value in items[0].items() if value not in (None, "", [])}

    def refuse(self, message: str) -> InputError:
        return file_error(
            self.file, message, "Mend the record from the utility's own sheet, or write the tariff in the case."
        )

    def take(self, name: str, absent: Any = None) -> Any:
        """Return a field, or `absent` if the record lacks it, and note that it was read."""
        self.used.add(name)
        return self.fields.get(name, absent)

    def number(self, value: Any, name: str) -> float:
        """Return a value of the field `name` as a finite number. Raises InputError."""
        number = to_number(value) if isinstance(value, str) else value
        if isinstance(number, bool) or not isinstance(number, int | float) or not abs(number) < 1e300:
            raise self.refuse(f"has {str(value)[:40]!r} for a number in '{name}'")
        return float(number)

    def unused(self, is_traded: bool) -> list[str]:
        """Return the fields that may change a bill and are not applied. `is_traded` says that the case sells energy."""
        known = {*self.used, *DESCRIPTIVE.split()}
        if is_traded:
            known |= {"usenetmetering", "dgrules", "sell"}
        names = [name for name, value in self.fields.items() if value] + sorted(self.extras)
        return [
            name
            for name in names
            if name not in known and not name.startswith(PREFIXES) and not name.endswith(SUFFIXES)
        ]

    def tariff(self) -> dict[str, Any]:
        """Return the record as the keys of a case's `tariff`."""
        energy = dict(self._energy())
        tiers = [tier for period in energy.values() for tier in period.get("tiers", ())]
        has_hours_of_use = any("hours" in field for tier in tiers for field in tier)
        demand = dict(self._monthly_demand(has_hours_of_use)) | dict(self._demand_by_time())
        if not energy and not demand:
            raise self.refuse("has neither an 'energyratestructure' nor a charge on demand")
        return {"energy": energy, "demand": demand, **self._fixed()}

    def _structure(self, name: str, period: int, unit: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """Return a period's `price` or `tiers` as a case writes them, and its tiers as the record has them.

        `name` is the field that lists the periods, and `unit` is what their prices are per: kWh or kW.
        """
        periods = self.take(name)
        tiers = periods[period] if isinstance(periods, list) and period < len(periods) else None
        if not tiers or not isinstance(tiers, list) or not all(isinstance(tier, dict) for tier in tiers):
            raise self.refuse(f"its schedule uses the period {period}, which '{name}' lacks")
        rows = [self._tier(tier, name, unit) for tier in self._reached(tiers, name)]
        if unit == "kWh":
            rows = self._in_blocks(rows, period)
        if any(math.isnan(row.price) for row in rows):
            raise self.refuse(f"has no rate in the period {period} of '{name}'")
        written = [{"price": f"{row.price:.12g} USD/{unit}"} for row in rows]
        for row, tier in zip(rows[:-1], written, strict=False):  # what lies beyond the last end costs the last price
            limit = "up_to" if unit == "kW" else ENDS.get(row.unit.lower())
            if limit is None:
                raise self.refuse(f"has tiers in {row.unit}, which is no unit of the flows")
            tier[limit] = f"{row.end:.12g} {'h' if 'hours' in limit else unit}"
        if len(written) == 1:
            return written[0], tiers
        return {"tiers": written}, tiers

    def _reached(self, tiers: list[dict[str, Any]], name: str) -> Iterator[dict[str, Any]]:
        """Yield the tiers up to the first without an end. A tier in kWh between two in kWh/kW always has one."""
        in_hours = [_is_in_hours(str(tier.get("unit"))) for tier in tiers]
        for position, tier in enumerate(tiers):
            yield tier
            is_in_block = not in_hours[position] and any(in_hours[:position]) and any(in_hours[position:])
            if self.number(tier.get("max") or NO_END, name) >= NO_END and not is_in_block:
                return

    def _tier(self, tier: dict[str, Any], name: str, unit: str) -> _Tier:
        """Read one tier of the field `name`. Its price is its rate plus its adjustment."""
        self.extras |= {str(field) for field, value in tier.items() if value} - {"rate", "adj", "max", "unit"}
        if tier.get("rate") is None and tier.get("adj") is None:
            price = math.nan
        else:
            price = sum(self.number(tier.get(part) or 0, name) for part in ("rate", "adj"))
        return _Tier(price, self.number(tier.get("max") or NO_END, name), str(tier.get("unit", unit)))

    def _in_blocks(self, rows: list[_Tier], period: int) -> list[_Tier]:
        """Return tiers of two kinds in the order of a case: those in kWh, then the one in kWh/kW that ends them all.

        In a record, a tier in kWh/kW that tiers in kWh follow is their heading, and its own rate is not paid.
        """
        in_hours = [_is_in_hours(row.unit) for row in rows]
        if len(set(in_hours[:-1])) < 2:
            return rows
        kinds = [kind for kind, _ in groupby(in_hours)]
        if kinds != [True, False, True] or in_hours[1]:
            raise self.refuse(
                f"mixes tiers in kWh and in kWh/kW in the period {period}. Those in kWh can be applied only within "
                f"a first tier in kWh/kW, which a further one follows"
            )
        later = in_hours.index(True, 1)
        steps = rows[1:later]
        if steps[-1].end < NO_END:  # the next block's price begins where the last step ends
            steps.append(rows[later])
        return [*steps[:-1], rows[0]._replace(price=steps[-1].price), *rows[later:]]

    def _indices(self, raw: Any, name: str, count: int) -> list[int]:
        """Return a list in the field `name` as `count` numbers of periods. Raises InputError."""
        if not isinstance(raw, list) or len(raw) != count:
            shape = "12 months of 24 hours" if count == 24 else "12 months"
            raise self.refuse(f"its '{name}' is missing, or is not {shape}")
        numbers = [self.number(entry, name) for entry in raw]
        if not all(number.is_integer() and number >= 0 for number in numbers):
            raise self.refuse(f"its '{name}' has a period that is no whole number from 0 up")
        return [int(number) for number in numbers]

    def _schedule(self, word: str) -> dict[int, list[str]]:
        """Return the times of each period of the schedules for `word`, which is energy or demand."""
        times = defaultdict(list)
        for name, days in ((f"{word}weekdayschedule", "Mon-Fri"), (f"{word}weekendschedule", "Sat-Sun")):
            months = self.take(name)
            if not isinstance(months, list) or len(months) != 12:
                raise self.refuse(f"its '{name}' is missing, or is not 12 months of 24 hours")
            for month, hours in zip(MONTHS, months, strict=True):
                for period, run in groupby(enumerate(self._indices(hours, name, 24)), key=lambda pair: pair[1]):
                    run_hours = [hour for hour, _ in run]
                    times[period].append(f"{month} {days} {run_hours[0]:02}:00-{run_hours[-1] + 1:02}:00")
        return dict(sorted(times.items()))

    def _energy(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the name and the keys of each time of use for energy."""
        if "energyratestructure" not in self.fields:
            return
        for period, when in self._schedule("energy").items():
            prices, tiers = self._structure("energyratestructure", period, "kWh")
            sell = {"sell": f"{self.number(tiers[0]['sell'], 'sell'):.12g} USD/kWh"} if tiers[0].get("sell") else {}
            yield f"period {period}", {"when": when, **prices, **sell}

    def _require_kilowatts(self, *names: str) -> None:
        """Raise InputError if one of these fields gives another unit of demand, such as kVA."""
        for name in names:
            unit = self.fields.get(name, "kW")
            if str(unit).lower() != "kw":
                raise self.refuse(f"its '{name}' is {unit}, but only charges on kW can be applied")

    def _ratchet(self) -> dict[str, Any]:
        """Return the key `ratchet` for the record's lookback, if it has one."""
        share = self.number(self.take("lookbackpercent", 0), "lookbackpercent")
        if not share:
            return {}
        span = self.number(self.take("lookbackrange", 0), "lookbackrange")
        flags = self.take("lookbackmonths", [])
        flagged = [month for month, flag in zip(MONTHS, flags if isinstance(flags, list) else (), strict=False) if flag]
        if not span and not flagged:
            raise self.refuse("has a 'lookbackpercent', but neither a 'lookbackrange' nor 'lookbackmonths'")
        return {"ratchet": {"share": repr(share), "months": f"{min(span or 12, 12):g}", "of": flagged or list(MONTHS)}}

    def _monthly_demand(self, has_hours_of_use: bool) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the name and the keys of each charge on a month's peak at any time of day."""
        if "flatdemandstructure" not in self.fields:
            ratchet = self._ratchet() if has_hours_of_use else {}
            if ratchet:  # it costs nothing, but moves the ends of the tiers
                yield "monthly demand", {"price": "0 USD/kW", **ratchet}
            return
        self._require_kilowatts("flatdemandunit", "demandunits")
        periods = self._indices(self.take("flatdemandmonths"), "flatdemandmonths", 12)
        ratchet = self._ratchet()
        for period in sorted(set(periods)):
            when = [month for month, its_period in zip(MONTHS, periods, strict=True) if its_period == period]
            name = f"monthly demand {period}" if len(set(periods)) > 1 else "monthly demand"
            prices, _ = self._structure("flatdemandstructure", period, "kW")
            yield name, {"when": when, **prices, **ratchet}

    def _demand_by_time(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the name and the keys of each charge on the peak in a time of use, unless it is free."""
        if "demandratestructure" not in self.fields:
            return
        for period, when in self._schedule("demand").items():
            self._require_kilowatts("demandrateunit", "demandunits")
            prices, _ = self._structure("demandratestructure", period, "kW")
            if prices != {"price": "0 USD/kW"}:
                yield f"demand in period {period}", {"when": when, **prices}

    def _fixed(self) -> dict[str, str]:
        """Return the keys for fixed charges and least bills. Newer fields, which have units, replace older ones."""
        older = {"fixed": "fixedmonthlycharge", "minimum": "minmonthlycharge", "annual_minimum": "annualmincharge"}
        amounts = {key: self.number(self.take(name, 0), name) for key, name in older.items()}
        fixed, unit = self._amount_with_unit("fixedchargefirstmeter", "fixedchargeunits")
        if unit == "$/day":
            amounts["fixed"] = 0
            amounts["fixed_per_day"] = fixed
        elif unit == "$/month":
            amounts["fixed"] = fixed
        elif unit == "$/year":
            amounts["fixed"] = fixed / 12
        minimum, unit = self._amount_with_unit("mincharge", "minchargeunits")
        if minimum:
            amounts["minimum"] = 0
            amounts[MINIMA[unit]] = minimum
        return {key: f"{amount:.12g} USD" for key, amount in amounts.items() if amount and math.isfinite(amount)}

    def _amount_with_unit(self, name: str, unit_name: str) -> tuple[float, str]:
        """Return the amount in one field, and the unit in another: per day, month or year. An amount of 0 has none."""
        amount = self.number(self.take(name, 0), name)
        if not amount:
            return 0.0, ""
        unit = str(self.take(unit_name, "$/month")).lower()
        if unit not in MINIMA:
            raise self.refuse(f"its '{unit_name}' is {unit}, and not per day, month or year")
        return amount, unit
