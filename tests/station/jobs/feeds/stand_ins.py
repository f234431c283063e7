"""NOAA's data service and an ERDDAP server on loopback, keeping their published rules."""

import json
import math
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, unquote, urlsplit

NO_DATA = (
    "No data was found. This product may not be offered at this station at the requested time."
)


def level_m(time):
    return round(math.sin(time.timestamp() * 2 * math.pi / 44712), 3)


def steps(since, until, step_s):
    first = math.ceil(since.timestamp() / step_s) * step_s
    return [
        datetime.fromtimestamp(s, UTC) for s in range(first, int(until.timestamp()) + 1, step_s)
    ]


class StandIn:
    """`faults` are answers to give first. A function among them is called, and None passes."""

    def __init__(self):
        self.asked, self.faults = [], []
        self.has = lambda time: True

    def __call__(self, request):
        self.asked.append(request.path)
        fault = self.faults.pop(0) if self.faults else None
        return (fault() if callable(fault) else fault) or self.answer(urlsplit(request.path))


class Noaa(StandIn):
    """Preliminary levels are 5 cm high. `step_s` may thin them, to keep a test quick."""

    def __init__(self, step_s=3600):
        super().__init__()
        self.step_s, self.limit_days = step_s, 31
        self.verified_until = datetime.max.replace(tzinfo=UTC)

    @staticmethod
    def error(message, status=200):
        return status, {}, json.dumps({"error": {"message": message}}).encode()

    def answer(self, address):
        query = dict(parse_qsl(address.query))
        since, until = (
            datetime.strptime(query[key], "%Y%m%d %H:%M").replace(tzinfo=UTC)
            for key in ("begin_date", "end_date")
        )
        product, datums = query["product"], {"NAVD": 0, "MLLW": 0.667, "IGLD": 176}
        assert (query["format"], query["time_zone"], query["units"]) == ("json", "gmt", "metric")
        if query["station"] != "8651370" or query["datum"] not in datums:
            return self.error("Wrong Station ID or Datum: Please submit a valid one", 400)
        if until - since > timedelta(365 if product == "hourly_height" else self.limit_days):
            return self.error(" Range Limit Exceeded: The size limit for data retrieval is 31 days")
        rows = []
        for time in filter(self.has, steps(since, until, self.step_s)):
            rough = time > self.verified_until
            level = level_m(time) + datums[query["datum"]] + 0.05 * rough
            row = {"t": f"{time:%Y-%m-%d %H:%M}", "v": f"{level:.3f}"}
            if product != "water_level":
                rows.append(row)
            elif time.year >= 1996:
                rows.append(row | {"s": "0.003", "f": "0,0,0,0", "q": "p" if rough else "v"})
        if not rows:
            return self.error(NO_DATA)
        key = "predictions" if product == "predictions" else "data"
        return 200, {}, json.dumps({"metadata": {"id": "8651370"}, key: rows}).encode()


class Erddap(StandIn):
    """UHSLC's two data sets, in mm above a zero 4 m down, and a buoy. Rows come in no order."""

    limit_days = 10_000
    research_until = None
    """Fast data up to it are of research quality. Without it, the server has no such variable."""

    @staticmethod
    def error(code, message):
        return code, {}, f'Error {{\n    code={code};\n    message="{message}";\n}}\n'.encode()

    def answer(self, address):
        assert not set('<>" ') & set(address.query)
        dataset = re.fullmatch(r"/erddap/tabledap/(\w+)\.csv", address.path)[1]
        if dataset not in ("global_hourly_fast", "global_hourly_rqds", "buoys"):
            return self.error(404, f"Not Found: Currently unknown datasetID={dataset}")
        names, *terms = map(unquote, address.query.split("&"))
        given = dict(re.fullmatch(r"(\w+[<>]?=)(.*)", term).groups() for term in terms)
        since, until = (datetime.fromisoformat(given[f"time{way}="]) for way in "><")
        if until - since > timedelta(self.limit_days):
            return self.error(413, "Payload Too Large: Your query produced too much data.")
        ours = given.get("uhslc_id=") == "260" or given.get("station=") == '"44056"'
        times = list(filter(self.has, steps(since, until, 3600))) if ours else []
        if not times:
            return self.error(
                404, "Not Found: Your query produced no matching results. (nRows = 0)"
            )
        fast = dataset == "global_hourly_fast"
        columns = {
            "time": ("UTC", lambda t: f"{t - timedelta(seconds=fast * (t.hour % 3 == 2)):%FT%TZ}"),
            "sea_level": ("millimeters", lambda t: round(1000 * level_m(t)) + 4000 + 50 * fast),
            "wvht": ("m", lambda t: "NaN" if t.hour == 5 else 1.25),
            "dpd": ("s", lambda t: 9.09),
            "apd": ("s", lambda t: 6),
            "mwd": ("degrees_true", lambda t: "NaN" if t.hour == 6 else 85),
        }
        if fast and (final := self.research_until):
            columns["quality"] = ("", lambda t: 3 + (t <= final))
            columns["sea_level"] = (
                "mm",
                lambda t: round(1000 * level_m(t)) + 4000 + 50 * (t > final),
            )
        if unknown := set(names.split(",")) - columns.keys():
            return self.error(
                400, f"Bad Request: Query error: Unrecognized variable={min(unknown)}."
            )
        units, values = zip(*(columns[name] for name in names.split(",")), strict=True)
        rows = [",".join(str(value(time)) for value in values) for time in reversed(times)]
        return 200, {}, "\n".join([names, ",".join(units), *rows, ""]).encode("latin-1")
