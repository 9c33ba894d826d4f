"""Each layout in several spellings. All hold the bump test of tests/support/trends.py."""

import json

import pytest

from hxsim import InputError
from tests.support.trends import (
    CO,
    PV,
    ROWS,
    TIME,
    assert_is_the_bump,
    csv,
    each_row,
    lines,
    read,
    workbook,
)

BODY = csv().split("\n")[1:]
UNTIMED = [f"{u},{y}" for _, u, y in ROWS]
COUNTED = [f"{i},{row}" for i, row in enumerate(UNTIMED)]
OBJECTS = [{"t": 10 * i, "pwm": u, "temp": y} for i, (_, u, y) in enumerate(ROWS)]


def log(row):
    return each_row("", row)


def labview(x_columns, row, segments=1, decimal="."):
    gap = "\t" * (1 + (x_columns == "Multi"))
    names = "X_Value\tA\tX_Value\tB" if x_columns == "Multi" else "X_Value\tA\tB"
    settings = {"Samples": 150, "Y_Unit_Label": "V", "X0": "0.0E+0", "Delta_X": "10.000"}
    head = [f"{key}\t{value}{gap}{value}\t" for key, value in settings.items()]
    head = ["Channels\t2\t", *head, "***End_of_Header***\t", f"{names}\tComment"]
    rows, size = log(row).split("\n")[1:], 150 // segments
    body = (line for start in range(0, 150, size) for line in (*head, *rows[start : start + size]))
    text = lines("LabVIEW Measurement\t", f"X_Columns\t{x_columns}", "***End_of_Header***", *body)
    return text.replace(".", decimal)


SETTINGS = {
    "LabVIEW in segments": labview("No", lambda i, t, u, y: f"\t{u}\t{y}", segments=5),
    "LabVIEW with decimal commas": labview("No", lambda i, t, u, y: f"\t{u}\t{y}", decimal=","),
    "LabVIEW with commas": labview("No", lambda i, t, u, y: f"\t{u}\t{y}").replace("\t", ","),
    "LabVIEW with comments": labview(
        "Multi", lambda i, t, u, y: f"{10 * i}\t{u}\t{10 * i}\t{y}" + "\tvalve 2" * (i == 20)
    ),
    "a period in a comment": lines("# Sample interval: 10 s", "# Gain = 4", "CO,PV", *UNTIMED),
    "a period in ms": lines("Sampling period (ms),10000", "Points,150", "CO,PV", *UNTIMED),
    "a period with its unit apart": lines("Scan interval,10000,ms", "", "CO,PV", *UNTIMED),
    "a period in its key": lines("sample_time_ms=10000", "CO,PV", *UNTIMED),
    "a period as a clock": lines("Logging Interval:,00:00:10", "No.,CO,PV", *COUNTED),
    "a rate": lines("Sample Rate: 0.1 Hz", "Sample,CO,PV", *COUNTED),
    "a rate in its key": lines("Scan Rate [kHz],0.0001", *UNTIMED),
    "a period under its key": lines(
        "X,CH1,CH2,Start,Increment,", "Sequence,Volt,Volt,-3.0e+01,1.0e+01", *COUNTED
    ),
    "a period over aligned rows": lines("% dt = 10", *(row.replace(",", " ") for row in UNTIMED)),
    "a period that the times overrule": lines("Sample period,1 s", "Time,CO,PV", *BODY),
    "values under their keys": lines("Kc,Ti,Td", "2,80,0", "Time,CO,PV", *BODY),
    "a list of channels": lines(
        "No,Tag,Low,High", *(f"{n},TT{n},0,100" for n in range(12)), "Time,CO,PV", *BODY
    ),
    "more settings than samples": lines(*(f"P{n},{n},{n}" for n in range(400)), csv()),
    "more named settings than samples": lines(*(f"p{n} = {n}" for n in range(400)), csv()),
    "settings separated otherwise": lines(*(f"Gain {n}\t{n}" for n in range(60)), csv()),
    "sizes alone": lines("150,3", *BODY),
    "names and units by key": lines(
        "Tag,TV1.OP,TT1.PV", "Unit,%,°C", "Min,0,0", "Max,100,1500", "Type,REAL,REAL", *BODY
    ),
    "a time for each channel, in ms": lines(
        "Name;Left;Name;Right",
        "SampleTime[ms];10000;SampleTime[ms];10000",
        "Comment;;Comment;",
        *(
            f"{200_000 * i};{CO[20 * i]};{10_000 * i};{y}" if i < 2 else f";;{10_000 * i};{y}"
            for i, y in enumerate(PV)
        ),
    ),
    "a time for each channel, no names": log(lambda i, t, u, y: f"{10 * i},{u},{10 * i},{y}"),
    "a logger's four header rows": each_row(
        lines(
            '"LOG5","Rig","9285","v4","Table1"',
            '"TIMESTAMP","RECORD","Valve","Temp"',
            '"TS","RN","%","Deg C"',
            '"","","Smp","Avg"',
        ),
        lambda i, t, u, y: f'"{t}",{i},{u},{y}',
    ),
    "settings in a sheet": workbook(
        D=[["Interval", 10, "s"], ["Channels", 2], [], ["CO", "PV"], *(r[1:] for r in ROWS)]
    ),
    "columns numbered by pandas": lines("0,1,2", *BODY),
    "a key in each row": lines(
        "Model,MSO",
        "Firmware Version,1.2",
        "",
        "Horizontal Units,s",
        "Sample Interval,10",
        "Record Length,150",
        "Vertical Units,V,V",
        "Vertical Scale,1,2",
        "Label,,",
        "TIME,CH1,CH2",
        *BODY,
    ),
    "a line for each channel": lines(
        "Channel 1 name: Valve", "Channel 2 name: Temp", "Sample period: 10 s", "", *UNTIMED
    ),
    "a line of column names": lines("# rate = 0.1 Hz", "# columns: valve, temp", *UNTIMED),
    "sections": lines(
        "[Header]",
        "SampleRate=0.1",
        "Channels=2",
        "[Data]",
        "valve\ttemp",
        *(r.replace(",", "\t") for r in UNTIMED),
    ),
    "the unit of time": lines(
        "Time unit: ms", "Time,CO,PV", *(f"{10**4 * i},{u},{y}" for i, (t, u, y) in enumerate(ROWS))
    ),
    "a summary below": lines(
        "Sample period,10 s", "No,CO,PV", *COUNTED, "Min,40,1100", "Max,55,1190"
    ),
    "a signal in each row": lines(
        "Time," + ",".join(map(str, TIME)),
        "CO," + ",".join(map(str, CO)),
        "PV," + ",".join(map(str, PV)),
    ),
    "a clock in three columns": each_row(
        "Hour,Minute,Second,CO,PV", lambda i, t, u, y: f"{t.hour},{t.minute},{t.second},{u},{y}"
    ),
    "milliseconds among spaces": each_row(
        "Date Time CO PV", lambda i, t, u, y: f"{t:%F %X};000 {u} {y}"
    ),
    "a month among spaces": log(lambda i, t, u, y: f"{t:%b %e %X} {u} {y}"),
    "a word before each value": log(lambda i, t, u, y: f"time {10 * i} pwm {u} temp {y}"),
    "settings beside the rows": lines(
        "Record Length,150,Points," + BODY[0],
        "Sample Interval,10,s," + BODY[1],
        *(f",,,{row}" for row in BODY[2:]),
    ),
}
WRAPPED = {
    "names after stray tabs": lines("\tTime\tOP\tPV", *(r.replace(",", "\t") for r in BODY)),
    "rows after stray tabs": lines("Time\tOP\tPV", *(f",{r}".replace(",", "\t") for r in BODY)),
    "an unnamed index and an empty column": each_row(
        ",Time,OP,PV,Comment", lambda i, t, u, y: f"{i},{t},{u},{y},"
    ),
    "days and a clock": each_row(
        "Elapsed,CO,PV", lambda i, t, u, y: f"{t.day + 55} {t:%X},{u},{y}"
    ),
    "CODESYS as text": each_row(
        "Editor V3.5 SP20 Trace: Trace\nC:\\Rig.project\nZeitstempel(ms) PRG.rValve PRG.rTemp",
        lambda i, t, u, y: f"{10_000 * i + 18} {u} {y}",
    ),
    "lines pasted into a sheet": workbook(D=[[f"{t:%X} -> {u},{y}"] for t, u, y in ROWS]),
    "indented by tabs": lines(
        "Time\tValve\tTemp",
        "[\t" + BODY[0].replace(",", "\t") + ";",
        *("\t" + r.replace(",", "\t") + ";" for r in BODY[1:]),
        "]",
    ),
    "angle brackets": log(lambda i, t, u, y: f"<{10 * i},{u},{y}>"),
    "a bare label": log(lambda i, t, u, y: f"DATA {10 * i},{u},{y}"),
    "lists": log(lambda i, t, u, y: f"[{10 * i}, {u}, {y}]"),
    "tuples": log(lambda i, t, u, y: f"({10 * i}, {u}, {y}),"),
    "an assignment": "data = [" + ";\n".join(BODY) + "];",
    "brackets on their own lines": lines("x = [", *(f"{r.replace(',', ' ')};" for r in BODY), "];"),
    "numpy": "[[" + "]\n [".join(row.replace(",", "  ") for row in BODY) + "]]",
    "one line": "[" + "; ".join(row.replace(",", " ") for row in BODY) + "]",
    "lists in one line": json.dumps([list(each.values()) for each in OBJECTS]),
    "only semicolons": lines("t CO PV", *(f"{row.replace(',', ' ')};" for row in BODY)),
    "printed bytes": lines(*(rf"b'{row}\r\n'" for row in BODY)),
    "a label": lines("Booting", *(f"DATA: {row}" for row in BODY)),
    "an arrow and a header": each_row(
        "23:49:59.000 -> pwm,temp", lambda i, t, u, y: f"{t:%X}.120 -> {u},{y}"
    ),
    "an arrow and tabs": log(lambda i, t, u, y: f"{t:%X}.120 -> {u}\t{y}"),
    "an arrow and spaces": log(lambda i, t, u, y: f"{t:%X} -> {u} {y}"),
    "an arrow and a second clock": log(lambda i, t, u, y: f"{t:%X} > {10_000 * i + 7},{u},{y}"),
    "a bracketed stamp": log(lambda i, t, u, y: f"[{t}.000] {u};{y}"),
    "bracketed seconds": log(lambda i, t, u, y: f"[{10 * i:9.3f}] {u}, {y}"),
    "a stamp and a space": log(lambda i, t, u, y: f"{t} {u},{y}"),
    "chatter among the rows": log(
        lambda i, t, u, y: f"{t:%X} -> {u},{y}" + f"\n{t:%X} -> Heater is on" * (i % 9 == 3)
    ),
    "colours": lines("\x1b[2J\x1b[HTime,CO,PV", *(f"\x1b[1;32m{row}\x1b[0m" for row in BODY)),
    "colours spelled out": lines(*(f"␛[32m{row}␛[0m" for row in BODY)),
    "garbage at the start": b"\x02\x03\x8f\x12\x01\x04\x1c\xe0" * 9 + b"\n" + csv().encode(),
    "a comma before the milliseconds": each_row(
        "time,co,pv", lambda i, t, u, y: f"{t},{125 * (i == 200):03},{u},{y}"
    ),
    "a semicolon before them, and between cells": each_row(
        "time;co;pv", lambda i, t, u, y: f"{t:%X};250;{u};{y}"
    ),
}
LOGS = {
    "a dotted clock": log(lambda i, t, u, y: f"{t:%d.%m.%Y %H.%M.%S} pwm={u} temp={y}"),
    "an IEC stamp": log(lambda i, t, u, y: f"time=DT#{t:%F-%X} pwm={u} temp={y}"),
    "Unix time": log(lambda i, t, u, y: f"{1709596200 + 10 * i},pwm={u},temp={y}"),
    "tabs": log(lambda i, t, u, y: f"{t:%F}\t{t:%X}\tpwm={u}\ttemp={y}"),
    "a stamp on a line of its own": log(lambda i, t, u, y: f"{t}\npwm={u}\ntemp={y}\n"),
    "arrows": log(lambda i, t, u, y: f"t => {10 * i}, pwm => {u}, temp => {y}"),
    "units in words": log(
        lambda i, t, u, y: f"Elapsed: {i / 6:.6f} minutes Power: {u} watts Flow: {y} L/min"
    ),
    "words as values": log(
        lambda i, t, u, y: f"t: {10 * i} mode: MAN pwm: {u} state: heating temp: {y}"
    ),
    "events among rows": log(
        lambda i, t, u, y: (f"pwm={u}\n" if i in (0, 20) else "") + f"{10 * i},{y}"
    ),
    "a name that comes twice": log(
        lambda i, t, u, y: f"At {10 * i}.0: bed: temp=20.{i % 3} pwm=0 nozzle: temp={y} pwm={u}"
    ),
    "JSON with CO when it changes": log(
        lambda i, t, u, y: (
            (json.dumps({"t": 10 * i, "co": u}) + "\n" if i in (0, 20) else "")
            + json.dumps({"t": 10 * i, "pv": y})
        )
    ),
    "JSON with a list for each entity": json.dumps(
        [
            [
                {
                    "entity_id": "number.v",
                    "state": str(u),
                    "last_changed": t.isoformat(),
                    "last_updated": t.isoformat(),
                }
                for t, u, y in (ROWS[0], ROWS[20])
            ],
            [
                {
                    "entity_id": "sensor.temp",
                    "state": str(y),
                    "last_changed": t.isoformat(),
                    "last_updated": t.isoformat(),
                }
                for t, u, y in ROWS
            ],
        ]
    ),
    "a stamp at the end": log(lambda i, t, u, y: f"temp={y} pwm={u} {t:%X}"),
    "equals signs": log(lambda i, t, u, y: f"t={10 * i} out={u} temp={y}"),
    "spaced": log(lambda i, t, u, y: f"Time = {10 * i} s | Valve = {u} % | Oven temp = {y} °C"),
    "units before names": log(lambda i, t, u, y: f"Time: {i}0 s Heater: {u} % Temp: {y} C"),
    "units in names": log(lambda i, t, u, y: f"t[ms]:{10_000 * i},duty (%):{u},T[°C]:{y}"),
    "decimal commas": log(
        lambda i, t, u, y: f"Zeit: {i}0; Ventil: {u}; Ist: {y}".replace(".", ",")
    ),
    "a stamp as a value": log(lambda i, t, u, y: f"co={u}, pv={y}, at={t}, mode=manual"),
    "logfmt": log(lambda i, t, u, y: f'ts={t:%FT%T}Z level=info msg="tick 1" op={u} pv={y}'),
    "Python's logging": log(lambda i, t, u, y: f"{t},500 - rig - INFO - pwm: {u}, temp: {y}"),
    "a level first": log(lambda i, t, u, y: f"INFO:rig:{t:%X} pwm={u} temp={y}"),
    "syslog": log(lambda i, t, u, y: f"{t:%b %e %X} pi rig[412]: pwm={u} temp={y}"),
    "ticks": log(lambda i, t, u, y: f"\x1b[0;32mI ({10 * i}) pid: out={u} temp={y}\x1b[0m"),
    "bracketed seconds": log(lambda i, t, u, y: f"[{10 * i:8.2f}] out={u} temp={y}"),
    "a value on each line": log(lambda i, t, u, y: f"Time: {10 * i}\nPWM: {u}\nTemp: {y}\n-----"),
    "a plotter's lines": log(lambda i, t, u, y: f"{t:%X} >duty:{u}\n{t:%X} >temp:{y}"),
    "CO when it changes": log(
        lambda i, t, u, y: f"[{t:%X}] pwm={u}\n" * (i in (0, 20)) + f"[{t:%X}] temp={y}"
    ),
    "much chatter": each_row(
        "Rig v2.1\nKp=2 Ki=0.1",
        lambda i, t, u, y: f"{t:%X} wifi: retry 3 of 5\n{t:%X} ping\n{t:%X} pwm:{u} temp:{y}",
    ),
    "line protocol": log(
        lambda i, t, u, y: f"oven,site=a pwm={u},temp={y} {170959620 + i}0000000000"
    ),
    "Python's dicts": lines(*map(str, OBJECTS)),
    "an entity on each line": log(
        lambda i, t, u, y: f"{t} entity=valve value={u}\n{t} entity=temp value={y}"
    ),
    "JSON lines": lines("connected", *map(json.dumps, OBJECTS), '{"t": 1500, "pw'),
    "nested JSON after a clock": log(
        lambda i, t, u, y: f"{t} rig/state " + json.dumps({"valve": {"v": u}, "temp": {"v": y}})
    ),
    "JSON with an entity on each line": log(
        lambda i, t, u, y: lines(
            *(json.dumps({"ts": str(t), "tag": k, "value": v}) for k, v in (("op", u), ("pv", y)))
        )
    ),
    "a JSON list": json.dumps({"rig": 7, "samples": OBJECTS}, indent=2),
    "JSON columns": json.dumps({"time": TIME.tolist(), "u": CO.tolist(), "y": PV.tolist()}),
}


def on_change(header, row):
    """The valve has only two rows."""
    return each_row(
        header, lambda i, t, u, y: f"{row(t, 'valve', u)}\n" * (i in (0, 20)) + row(t, "oven", y)
    )


ENTITIES = {
    "one after the other": lines(
        *(f"{10 * i},u,{u}" for i, u in enumerate(CO)),
        *(f"{10 * i},y,{u}" for i, u in enumerate(PV)),
    ),
    "milliseconds apart": each_row(
        ";Date,Time,Millitm,Tagname,Value,Status,Marker",
        lambda i, t, u, y: f"{t:%m/%d/%Y,%X},250,A\\CV,{u},,B\n{t:%m/%d/%Y,%X},250,A\\PV,{y},,",
    ),
    "among others": lines(
        "entity_id,state,last_changed",
        *(f"input_number.a,{u},{t}" for t, u, y in (ROWS[0], ROWS[20])),
        f"light.x,on,{ROWS[3][0]}",
        f"sun.sun,below_horizon,{ROWS[3][0]}",
        *(f"sensor.b,{y},{t}" for t, u, y in ROWS),
    ),
    "in order of time": on_change("last_updated,entity_id,state", lambda t, k, v: f"{t},{k},{v}"),
    "no header": on_change("", lambda t, k, v: f"{t},{k},{v}"),
    "an unknown key": on_change("Zeit;Messstelle;Wert", lambda t, k, v: f"{t};{k};{v}"),
    "units and quality": on_change(
        "Tag,Time,Value,Unit,Quality", lambda t, k, v: f"{k},{t},{v},{'%K'[k == 'oven']},Good"
    ),
    "a query's bounds": on_change(
        ",table,_start,_time,_value,_field,_measurement",
        lambda t, k, v: f",{len(k)},2024-03-01T00:00:00Z,{t:%FT%T}Z,{v},{k},rig",
    ),
    "empty cells between the changes": each_row(
        "Time,CO,PV", lambda i, t, u, y: f"{t},{u if i in (0, 20) else ''},{y}"
    ),
    "changes on rows of their own": each_row(
        "Time,CO,PV", lambda i, t, u, y: f"{t},{u},\n" * (i in (0, 20)) + f"{t},,{y}"
    ),
}
FILES = {
    f"{group}: {name}": file
    for group, files in {
        "settings": SETTINGS,
        "wrapped": WRAPPED,
        "log": LOGS,
        "entities": ENTITIES,
    }.items()
    for name, file in files.items()
}


@pytest.mark.parametrize("spelling", FILES)
def test_every_sample_is_read_and_nothing_else(spelling):
    assert_is_the_bump(read(FILES[spelling])[1])


def test_a_setting_gives_units_and_says_where_the_period_is_from():
    source, trend = read(SETTINGS["LabVIEW in segments"])
    assert (source.co.name, source.pv.unit) == ("A (V)", "V")
    assert "The sample period, 10 s, was taken from the setting “Delta_X”." in trend.notes


@pytest.mark.parametrize(
    ("file", "names"),
    [
        (SETTINGS["a line for each channel"], ("Valve", "Temp")),
        (SETTINGS["a line of column names"], ("valve", "temp")),
        (SETTINGS["a word before each value"], ("pwm", "temp")),
        (SETTINGS["names and units by key"], ("TV1.OP (%)", "TT1.PV (°C)")),
        (SETTINGS["a logger's four header rows"], ("Valve (%)", "Temp (Deg C)")),
        (lines("Unit,3,Area,7", "Time,CO,PV", *BODY), ("CO", "PV")),
        (LOGS["units in words"], ("Power", "Flow")),
        (ENTITIES["units and quality"], ("valve (%)", "oven (K)")),
        (log(lambda i, t, u, y: f"{t} Heater 1: {u} Zone 1 T: {y}"), ("Heater 1", "Zone 1 T")),
    ],
    ids=range(9),
)
def test_signals_have_the_names_that_the_file_gives_them(file, names):
    source, _ = read(file)
    assert (source.co.name, source.pv.name) == names


def test_a_time_for_each_channel_holds_when_the_page_names_one_of_them():
    assert_is_the_bump(read(SETTINGS["a time for each channel, in ms"], time=3)[1])


@pytest.mark.parametrize(
    ("header", "co", "pv"),
    [
        ("stamp,TV204,TT204\nElapsed,Steam,Outlet\ns,%,°C", "TV204", "Outlet"),
        ("stamp,TV204,TT204\ns,%,°C\nElapsed,Steam,Outlet", "steam", "TT204"),
        (",TIC1,TIC2\nTime,A,B", "TIC1 A", "B"),
        ('"Time","Left\r\nside\r\n(%)","Right\n""B"""', "Left side", 'Right "B"'),
        ('Time,2" line,Tank', '2" line', "Tank"),
        ("Name,TV204,TT204\nDescription,Steam,Outlet\nUnit,%,K", "Steam", "TT204"),
    ],
)
def test_a_name_from_any_header_row_will_do(header, co, pv):
    source, trend = read(lines(header, *BODY), co=co, pv=pv)
    assert (source.co.number, source.pv.number) == (2, 3)
    assert_is_the_bump(trend)


def test_names_that_come_twice_take_the_one_above():
    file = each_row(",TIC1,,TIC2,\nTime,OP,PV,OP,PV", lambda i, t, u, y: f"{t},5,{i % 3},{u},{y}")
    source, _ = read(file)
    assert (source.co.name, source.pv.name) == ("TIC2 OP", "TIC2 PV")


@pytest.mark.parametrize(
    ("code_page", "co", "pv"),
    [
        ("cp1250", "Přívod", "Výška"),
        ("cp1250", "Dopływ", "Ciśnienie"),
        ("cp1254", "Çıkış", "Sıcaklık"),  # noqa: RUF001
        ("cp1257", "Vožtuvas", "Slėgis"),
        ("cp1251", "Ход", "Уров"),
        ("cp850", "Öffnung", "Höhe"),
        ("cp932", "出力", "温度"),
        ("gbk", "阀", "温"),
    ],
)
def test_a_typed_name_matches_whatever_the_code_page(code_page, co, pv):
    source, _ = read(csv(header=f"t,{co} (%),{pv}").encode(code_page), co=co, pv=pv)
    assert (source.co.number, source.pv.number) == (2, 3)


def test_with_a_period_a_bad_reading_takes_a_turn_but_chatter_does_not():
    rows = [*UNTIMED[:50], "Heater is on", *UNTIMED[50:90], "NULL,NULL", *UNTIMED[91:]]
    trend = read(lines("CO,PV", *rows), period=10)[1]
    assert list(trend.time) == [time for time in TIME if time != 900]


def test_a_date_with_dots_says_nothing_of_the_decimal_mark():
    file = each_row("D,T,CO,PV", lambda i, t, u, y: f"{t:%d.%m.%Y,%X},{u:.0f},{y - 1000:.3f}")
    assert read(file)[1].pv == pytest.approx(PV - 1000)


def test_without_a_header_a_flawed_first_row_still_starts_the_record():
    trend = read(lines("0,40.5,NaN", *BODY[1:]))[1]
    assert (trend.co_time[0], trend.time[0]) == (0, 10)


def test_a_printer_that_reports_with_and_without_ok():
    file = log(lambda i, t, u, y: f"{'ok' * (i % 2)} T:{y} /0.0 B:21.{i % 3} /0.0 @:{u} B@:0")
    assert_is_the_bump(read(file, period=10)[1])


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("Dear Jo,\nno data today", "its last line is “no data today”"),
        ("<html><table><tr><td>1</td></tr></table>", "a web page or XML"),
        (log(lambda i, t, u, y: f"{t},low"), "no column of numbers: column 1 holds “2024-03-04"),
        (csv().replace(".", ","), "3 names for 6 columns: “Time (s),CO (%),PV (°C)”"),
    ],
    ids=range(4),
)
def test_a_refusal_quotes_what_it_is_about(file, words):
    with pytest.raises(InputError) as caught:
        read(file)
    assert words in caught.value.reason
