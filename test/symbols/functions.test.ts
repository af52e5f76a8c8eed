import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const SYMBOLS = {
  ARRAY: ["one", "two", "three"],
  INDEX: 2,
  "FILE-1": "EOR.DEMO.SRCE",
  SHORT: "040101",
  LEAP: "20240229+1Y+3Y",
  CLOSE: "20270131+2M-3C,DD.MM.,,BANK",
};

async function render(script, date = "2024-03-13", job = {}, ...more) {
  const head = {
    symbolTable: "T",
    calendar: "BANK",
    timezone: "Europe/Berlin",
    schedule: { days: [10, 20], onHoliday: "run" },
  };
  const world = new World("2027-03-01T23:04:05.678Z");
  await world.apply(BANK, table(SYMBOLS), network("N", [{ name: "A", script, ...job }], head), ...more);
  return world.render("A", { date });
}

// The worked examples, for Wednesday 13 March 2024.
test.each([
  ["§!D<AC-1>", "20240312"],
  ["§?D<CW+1,DDMMYY>", "110324"],
  ["§!D<T,YYMMDD>", "240313"],
  ["§!D<20081117,05>", "17.11.08"],
  ["§!D<A1+1,MM>", "02"],
  ["§!D<A1+1,YYYYMMDD>", "20240201"],
  ["§!D<A1-1,YYYYMMDD>", "20240229"],
  ["§!MV<ARRAY,1>", "one"],
  ["§?MV<ARRAY,§INDEX>", "two"],
])("%s is %s", async (script, expected) => {
  expect(await render(script)).toBe(expected);
});

test("!W rejects the date 040101 as ambiguous", async () => {
  await expect(render("§!W<SHORT>")).rejects.toThrow('the date "040101" is ambiguous');
});

test("FILE-1 goes into a DD statement", async () => {
  expect(await render("DSN=@FILE-1,DISP=SHR", undefined, { escapes: { activation: "@" } })).toBe(
    "DSN=EOR.DEMO.SRCE,DISP=SHR",
  );
});

test("JOB1 takes its arguments from CMDLINE-JOB1", async () => {
  const world = await World.running([
    table({ "CMDLINE-JOB1": "PARM1=Y,PARM2=N  more" }),
    network("N", [{ name: "JOB1", script: "x" }], { symbolTable: "T" }),
  ]);
  expect(world.started[0].launch.arguments).toEqual(["PARM1=Y,PARM2=N", "more"]);
});

// For Tuesday 30 March 2027, the day after Easter Monday.
test.each([
  ["§!D<CC-1> §!D<CC+2> §!D<CW+1> §!D<CM-1> §!D<C1-1>", "20270325 20270401 20270330 20270331 20270226"],
  ["§!D<AQ+1> §!D<AY-1,YYYY-JJJ> §!D<AC-1M> §!D<AC+2W,YYYY/MM/DD>", "20270101 2027-365 20270228 2027/04/13"],
  ["§!D<SC-1> §!D<SC+1> §!D<SM+1>", "20270320 20270410 20270310"],
  ["§!D<§!D<AC-1>,05> §!MV<ARRAY,§!MM<ARRAY>> §!W<CLOSE>", "29.03.27 three 24.03."],
  [
    "§P-OWNER §P-NETWORK §P-RUN §p-run5 §P-JOB §P-DATE §P-SYMBOL-TABLE §P-EXECUTION-NODE §P-ACT-USER §P-ACT-ORIGIN",
    "DEFAULT N 1 00001 A 20270330 T local admin M",
  ],
  [
    "§*DATD §*DATE §*DATI §*DATU §*DATN §*DATJ §*DAT4J §*DATG",
    "02.03.27 02/03/27 27/03/02 03/02/27 20270302 27061 2027061 02March2027",
  ],
  ["§*TIME §*TIME8 §*TIMN §*TIMA7 §*TIMN6 §*TIMA6", "00:04:05.6 00:04:05 0004056 0004056 000405 000405"],
])("%s", async (script, expected) => {
  expect(await render(script, "2027-03-30")).toBe(expected);
});

test.each([
  ["§!MV<ARRAY,4>", "symbol not found: ARRAY has no value number"],
  ["§!MV<ARRAY,x>", "symbol not found"],
  ["§!MV<NONE,1>", "symbol NONE is not defined"],
  ["§!MV<ARRAY>", "function MV takes 2 parameters"],
  ["§!D<AM+32>", "AM+32 names no day"],
  ["§!D<XY>", "is not a date expression"],
  ["§!D<T,TTMMJJ>", "is not a date mask"],
  ["§!D<CC+1,YYYY,NONE>", "calendar NONE is not defined"],
  ["§!W<LEAP>", "passes day 29 of 2025-02, which does not exist"],
  ["§P-C-JOB", "symbol P-C-JOB is not defined"],
  ["§!NOPE<1>", "there is no symbol function NOPE"],
])("%s is refused", async (script, reason) => {
  await expect(render(script)).rejects.toThrow(reason);
});

test("!TIMN is the same for a tag throughout a run, and kept apart for each escape", async () => {
  const jobs = [
    { name: "A", script: "sleep 1m\n^!TIMN<X> §!TIMN<X>" },
    { name: "B", script: "^!TIMN<X> ^!TIMN<Y>", after: "A" },
  ];
  const world = await World.running(
    network("N", jobs, { timezone: "UTC", earliestStart: "12:05", escapes: { submission: "^" } }),
    "1h",
  );
  expect(world.started.map(({ launch }) => launch.script.slice(-15))).toEqual(["1205000 1200000", "1205000 1206000"]);
});

test("a user's function is called once for a run, whichever jobs and texts ask", async () => {
  const counter = routine(
    "SXNEXT",
    "const n = Number(await api.variables.get('N') ?? 0) + 1; await api.variables.set('N', n); return p.parameters[0] + n;",
  );
  const jobs = [
    { name: "A", script: "§!SXNEXT<a> §!sxnext<a>" },
    { name: "B", macro: '§{symbol("VIA")}' },
    { name: "C", script: "x", after: ["A", "B"], env: { SAME: "§VIA", OTHER: "§!SXNEXT<b>" } },
  ];
  const world = await World.running(
    [counter, table({ VIA: "§!SXNEXT<a>" }), network("N", jobs, { symbolTable: "T" })],
    "1m",
  );
  const launch = (name) => world.started.find(({ job }) => job === name).launch;
  expect([launch("A").script, launch("B").script, launch("C").env]).toMatchObject([
    "a1 a1",
    "a1",
    { SAME: "a1", OTHER: "b2" },
  ]);
});

test.each([
  ["return 'a; touch pwned';", "was given at run time"],
  ["return { rc: 8, text: 'no such account' };", "line 1: routine F (rc 8: no such account) gave no value"],
  ["throw new Error('broken');", "line 1: routine F failed: routines/F.js:2: broken"],
  ["await api.variables.set('X', 1);", "nothing can be changed while JCL"],
])("a function that does %j stops the JCL", async (body, reason) => {
  await expect(render("echo §!F<>", undefined, {}, routine("F", body))).rejects.toThrow(reason);
});
