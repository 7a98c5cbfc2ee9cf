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
PREFIXES, SUFFIXES = ("voltage", "peakkw"), ("comments", "unit", "units")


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
    return unit.lower().startswith("kwh/kw")


class _Record:
    def __init__(self, file: Path) -> None:
        self.file, self.used, self.extras = file, set[str](), set[str]()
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
        self.used.add(name)
        return self.fields.get(name, absent)

    def number(self, value: Any, name: str) -> float:
        found = to_number(value) if isinstance(value, str) else value
        if isinstance(found, bool) or not isinstance(found, int | float) or not abs(found) < 1e300:
            raise self.refuse(f"has {str(value)[:40]!r} for a number in '{name}'")
        return float(found)

    def unused(self, is_traded: bool) -> list[str]:
        """Return the fields that may change a bill, and are not applied."""
        known = {*self.used, *DESCRIPTIVE.split(), *("usenetmetering", "dgrules", "sell") * is_traded}
        names = [name for name, value in self.fields.items() if value] + sorted(self.extras)
        return [
            name
            for name in names
            if name not in known and not name.startswith(PREFIXES) and not name.endswith(SUFFIXES)
        ]

    def tariff(self) -> dict[str, Any]:
        energy = dict(self._energy())
        tiers = [tier for period in energy.values() for tier in period.get("tiers", ())]
        has_hours_of_use = any("hours" in field for tier in tiers for field in tier)
        demand = dict(self._flat(has_hours_of_use)) | dict(self._by_time())
        if not energy and not demand:
            raise self.refuse("has neither an 'energyratestructure' nor a charge on demand")
        return {"energy": energy, "demand": demand, **self._fixed()}

    def _structure(self, name: str, period: int, unit: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """Return a period's `price` or its `tiers`, and its tiers as the record has them."""
        periods = self.take(name)
        tiers = periods[period] if isinstance(periods, list) and period < len(periods) else None
        if not tiers or not isinstance(tiers, list) or not all(isinstance(tier, dict) for tier in tiers):
            raise self.refuse(f"its schedule uses the period {period}, which '{name}' lacks")
        rows = [self._tier(tier, name, period, unit) for tier in self._reached(tiers, name)]
        if unit == "kWh":
            rows = self._in_blocks(rows, period)
        if any(math.isnan(row.price) for row in rows):
            raise self.refuse(f"has no rate in the period {period} of '{name}'")
        written = [{"price": f"{row.price:.12g} USD/{unit}"} for row in rows]
        for row, tier in zip(rows[:-1], written, strict=False):  # what lies beyond the last end costs the last price
            if (limit := "up_to" if unit == "kW" else ENDS.get(row.unit.lower())) is None:
                raise self.refuse(f"has tiers in {row.unit}, which is no unit of the flows")
            tier[limit] = f"{row.end:.12g} {'h' if 'hours' in limit else unit}"
        return (written[0] if len(written) == 1 else {"tiers": written}), tiers

    def _reached(self, tiers: list[dict[str, Any]], name: str) -> Iterator[dict[str, Any]]:
        """Yield the tiers up to the first without an end. One in kWh ends with a block in kWh/kW, if it is in one."""
        in_hours = [_is_in_hours(str(tier.get("unit"))) for tier in tiers]
        for position, tier in enumerate(tiers):
            yield tier
            is_in_block = not in_hours[position] and any(in_hours[:position]) and any(in_hours[position:])
            if self.number(tier.get("max") or NO_END, name) >= NO_END and not is_in_block:
                return

    def _tier(self, tier: dict[str, Any], name: str, period: int, unit: str) -> _Tier:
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
        if not isinstance(raw, list) or len(raw) != count:
            raise self.refuse(f"its '{name}' is missing, or is not 12 months{' of 24 hours' * ('sched' in name)}")
        numbers = [self.number(each, name) for each in raw]
        if not all(number.is_integer() and number >= 0 for number in numbers):
            raise self.refuse(f"its '{name}' has a period that is no whole number from 0 up")
        return [int(number) for number in numbers]

    def _schedule(self, word: str) -> dict[int, list[str]]:
        """Return the times of each period."""
        times = defaultdict(list)
        for name, days in ((f"{word}weekdayschedule", "Mon-Fri"), (f"{word}weekendschedule", "Sat-Sun")):
            months = self.take(name)
            if not isinstance(months, list) or len(months) != 12:
                raise self.refuse(f"its '{name}' is missing, or is not 12 months of 24 hours")
            for month, hours in zip(MONTHS, months, strict=True):
                for period, run in groupby(enumerate(self._indices(hours, name, 24)), key=lambda pair: pair[1]):
                    own = [hour for hour, _ in run]
                    times[period].append(f"{month} {days} {own[0]:02}:00-{own[-1] + 1:02}:00")
        return dict(sorted(times.items()))

    def _energy(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for period, when in self._schedule("energy").items() if "energyratestructure" in self.fields else ():
            prices, tiers = self._structure("energyratestructure", period, "kWh")
            sell = {"sell": f"{self.number(tiers[0]['sell'], 'sell'):.12g} USD/kWh"} if tiers[0].get("sell") else {}
            yield f"period {period}", {"when": when, **prices, **sell}

    def _in_kilowatts(self, *names: str) -> None:
        for name in names:
            if str(unit := self.fields.get(name, "kW")).lower() != "kw":
                raise self.refuse(f"its '{name}' is {unit}, but only charges on kW can be applied")

    def _ratchet(self) -> dict[str, Any]:
        """Return the key `ratchet` for the record's lookback, if it has one."""
        if not (share := self.number(self.take("lookbackpercent", 0), "lookbackpercent")):
            return {}
        span = self.number(self.take("lookbackrange", 0), "lookbackrange")
        flags = self.take("lookbackmonths", [])
        flagged = [month for month, flag in zip(MONTHS, flags if isinstance(flags, list) else (), strict=False) if flag]
        if not span and not flagged:
            raise self.refuse("has a 'lookbackpercent', but neither a 'lookbackrange' nor 'lookbackmonths'")
        return {"ratchet": {"share": repr(share), "months": f"{min(span or 12, 12):g}", "of": flagged or list(MONTHS)}}

    def _flat(self, has_hours_of_use: bool) -> Iterator[tuple[str, dict[str, Any]]]:
        if "flatdemandstructure" not in self.fields:
            if has_hours_of_use and (ratchet := self._ratchet()):  # it costs nothing, but moves the ends of the tiers
                yield "monthly demand", {"price": "0 USD/kW", **ratchet}
            return
        self._in_kilowatts("flatdemandunit", "demandunits")
        periods = self._indices(self.take("flatdemandmonths"), "flatdemandmonths", 12)
        ratchet = self._ratchet()
        for period in sorted(set(periods)):
            when = [month for month, its_period in zip(MONTHS, periods, strict=True) if its_period == period]
            name = f"monthly demand {period}" if len(set(periods)) > 1 else "monthly demand"
            yield name, {"when": when, **self._structure("flatdemandstructure", period, "kW")[0], **ratchet}

    def _by_time(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for period, when in self._schedule("demand").items() if "demandratestructure" in self.fields else ():
            self._in_kilowatts("demandrateunit", "demandunits")
            if (prices := self._structure("demandratestructure", period, "kW")[0]) != {"price": "0 USD/kW"}:
                yield f"demand in period {period}", {"when": when, **prices}

    def _fixed(self) -> dict[str, str]:
        older = {"fixed": "fixedmonthlycharge", "minimum": "minmonthlycharge", "annual_minimum": "annualmincharge"}
        found = {own: self.number(self.take(name, 0), name) for own, name in older.items()}
        for name, units in (("fixedchargefirstmeter", "fixedchargeunits"), ("mincharge", "minchargeunits")):
            if not (amount := self.number(self.take(name, 0), name)):
                continue
            if (unit := str(self.take(units, "$/month")).lower()) not in MINIMA:
                raise self.refuse(f"its '{units}' is {unit}, and not per day, month or year")
            if name == "mincharge":
                found |= {"minimum": 0, MINIMA[unit]: amount}
            else:
                found |= {
                    "fixed": 0,
                    "fixed_per_day" if unit == "$/day" else "fixed": amount / (12 if unit == "$/year" else 1),
                }
        return {name: f"{amount:.12g} USD" for name, amount in found.items() if amount and math.isfinite(amount)}
