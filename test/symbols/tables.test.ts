import { expect, test } from "bun:test";
import { faultsOf } from "../support/faults.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const one = (script, head, job) => network("N", [{ name: "A", script, ...job }], { symbolTable: "T", ...head });
const MASTER = { owner: "DEFAULT", table: "T" };
const masterValues = async (world, address = MASTER) =>
  Object.fromEntries(
    (await world.call("listMasterSymbols", address)).symbols.map(({ name, values }) => [name, values.join()]),
  );

test("a symbol is searched in the job, the network, the callers, the owner's A, SYSDBA's A, and then by routine", async () => {
  const levels = ["job", "network", "caller", "owner", "system"];
  const from = (level, more) =>
    table(Object.fromEntries(levels.slice(0, levels.indexOf(level) + 1).map((_, n) => [`S${n}`, level])), more);
  const world = await World.running([
    from("job", { name: "J" }),
    from("network", { name: "INNER" }),
    from("caller"),
    from("owner", { name: "A" }),
    from("system", { name: "A", owner: "SYSDBA" }),
    routine("own", "return { value: 'routine-' + p.symbol };"),
    routine("global", "return 'global';"),
    { kind: "settings", exits: { symbolNotFound: "global" } },
    network("SUB", [{ name: "B", symbolTable: "J", script: "§S0 §S1 §S2 §S3 §S4 §S5 §P-C-JOB §P-ACT-ORIGIN" }], {
      symbolTable: "INNER",
      symbolNotFound: "own",
    }),
    network(
      "N",
      [
        { name: "CALL", network: "SUB" },
        { name: "M", macro: '§{symbol("S9")}' },
        { name: "EACH", forEach: "S8", script: "§P-MPA" },
      ],
      { symbolTable: "T" },
    ),
  ]);
  expect(world.started.map(({ launch }) => launch.script).sort()).toEqual([
    "global",
    "global",
    "job network caller owner system routine-S5 CALL U",
  ]);
});

test("a symbol that the routine does not supply stops its job with name and line", async () => {
  const world = await World.running([
    table({}),
    routine("none", "return { rc: 4 };"),
    one("x\n§GONE", { symbolNotFound: "none" }),
  ]);
  expect(await world.log({ job: "A" })).toMatchObject([
    { code: "EOR4513", text: expect.stringMatching(/line 2: symbol GONE is not defined.*rc 4/) },
  ]);
});

const FORMATS = {
  D: { format: "D", value: "31.03.2027" },
  L: { format: "L", value: "MiX" },
  U: { format: "U", value: "x-§L" },
  N: { format: "N", value: "0010", min: 1, max: 99.5 },
};

test("formats shape stored and entered values alike", async () => {
  const world = await World.with(table(FORMATS), one("§D §L §U §N"));
  expect(await world.render()).toBe("20270331 mix X-MIX 0010");
  expect(await world.render("A", { symbols: { d: "2027-01-02", L: "AB", U: "ab", N: "99.50" } })).toBe(
    "20270102 ab AB 99.50",
  );
});

test.each([
  [{ N: "99.51" }, 'Symbol N: "99.51" is more than the most allowed, 99.5'],
  [{ N: ["1", "0"] }, "is less than the least allowed, 1"],
  [{ N: "1,5" }, "is not a number"],
  [{ D: "20270230" }, "is a day that does not exist"],
])("%j is refused wherever it is entered", async (symbols, reason) => {
  const world = await World.running([table(FORMATS), one("x")]);
  await expect(world.activate("N", { symbols })).rejects.toThrow(reason);
  await expect(world.on("N/1", "setActiveSymbols", { symbols })).rejects.toThrow(reason);
  await expect(world.call("setMasterSymbols", { ...MASTER, symbols })).rejects.toThrow(reason);
  expect((await world.call("listRuns")).runs).toHaveLength(1);
});

test("a check routine accepts or refuses an entered value, in its own words", async () => {
  const check = routine(
    "even",
    "return p.value % 2 ? { rc: 1, text: p.symbol + ' of ' + p.symbolTable + ' must be even' } : undefined;",
  );
  const world = await World.with(check, table({ COUNT: { value: 2, check: "even" } }), one("x"));
  await expect(world.activate("N", { symbols: { count: "3" } })).rejects.toMatchObject({
    code: "EOR1855",
    message: "Symbol count: COUNT of DEFAULT/T must be even",
  });
  expect((await world.activate("N", { symbols: { COUNT: "4" } })).run).toBe(1);
});

test.each([
  [{ A: "§B", B: "x §§A §a" }, "circular symbols: A -> B -> A"],
  [{ A: { format: "N", value: "ten" } }, '"ten" is not a number'],
  [{ A: { format: "N", value: "hunter2", secret: true } }, "symbol A: its value is not a number"],
  [{ A: { value: 5, min: 1 } }, 'a range needs "format: N"'],
  [{ A: { file: "db", value: "x" } }, 'has no "value"'],
  [{ A: { promptText: "Well?" } }, '"promptText" needs'],
  [{ A: { check: "gone" } }, "routine gone is not defined"],
])("the table %j is refused", (symbols, text) => {
  expect(faultsOf(table(symbols))).toEqual([expect.stringContaining(text)]);
});

test("a value is written back to the master where the symbol says so, until it is reset", async () => {
  const world = await World.with(table({ KEPT: { value: "old", writeBack: true }, ONCE: "old" }), one("x"));
  await world.activate("N", { symbols: { KEPT: "new", ONCE: "new" } });
  expect(await masterValues(world)).toEqual({ KEPT: "new", ONCE: "old" });
  await world.call("resetMasterSymbol", { ...MASTER, name: "kept" });
  await world.on("N/1", "resetActiveSymbol", { name: "ONCE" });
  expect([await masterValues(world), (await world.on("N/1", "listActiveSymbols")).symbols]).toMatchObject([
    { KEPT: "old" },
    [
      { name: "KEPT", table: null, values: ["new"] },
      { name: "ONCE", table: "DEFAULT/T", values: ["old"] },
    ],
  ]);
});

test("symbols and tables are copied, and a value given at run time stays one", async () => {
  const world = await World.with(
    table({ A: "a", B: "b" }),
    table({ A: "other" }, { name: "U" }),
    one("§C", { symbolTable: "U" }),
  );
  const copy = (more) => world.call("copySymbols", { ...MASTER, toOwner: "DEFAULT", toTable: "U", ...more });
  await world.call("setMasterSymbols", { ...MASTER, symbols: { B: "b; x" } });
  await expect(copy()).rejects.toMatchObject({ code: "EOR0051" });
  await copy({ name: "B", toName: "C" });
  await copy({ toOwner: "OTHER", toTable: "NEW" });
  expect([
    await masterValues(world, { ...MASTER, table: "U" }),
    await masterValues(world, { owner: "OTHER", table: "NEW" }),
  ]).toEqual([
    { A: "other", C: "b; x" },
    { A: "a", B: "b; x" },
  ]);
  await expect(world.render()).rejects.toThrow("was given at run time");
});

const PROMPTED = table({
  ALWAYS: { value: "stored", prompt: "always" },
  FILLED: { value: "x", prompt: "if-empty" },
  WHO: { prompt: "if-empty", promptText: "Who signs?" },
});

test("without a terminal stored values serve, and a missing one is an error", async () => {
  const world = await World.with(PROMPTED, one("§ALWAYS §WHO"));
  expect((await world.call("listPrompts", { owner: "DEFAULT", network: "N" })).prompts).toMatchObject([
    { name: "ALWAYS", values: ["stored"], hasValue: true },
    { name: "WHO", hasValue: false, promptText: "Who signs?" },
  ]);
  await expect(world.activate("N")).rejects.toMatchObject({
    code: "EOR1852",
    message: expect.stringContaining("WHO (Who signs?)"),
  });
  await world.activate("N", { symbols: { who: "Kim" } });
  expect(world.started).toMatchObject([{ run: 1, launch: { script: "stored Kim" } }]);
});

test("a scheduled run that lacks a value waits on a mailbox request, to be answered or cancelled", async () => {
  const world = await World.with(
    PROMPTED,
    one("§WHO", { schedule: "0 6 * * *", timezone: "UTC", promptMailbox: "OPS" }),
  );
  await world.pass("2d");
  await world.restart();
  const open = async () => (await world.call("listMail", { open: true })).messages;
  expect(await open()).toMatchObject([
    { run: 2 },
    { mailbox: "OPS", text: "DEFAULT/N/1 needs a value for WHO (Who signs?)" },
  ]);
  expect(await world.why("N/1/A")).toEqual([expect.stringContaining("jobnet symbol set DEFAULT/N/1 NAME=VALUE")]);
  await world.on("N/1", "setActiveSymbols", { symbols: { ALWAYS: "no help" } });
  expect(world.order).toEqual([]);
  await world.on("N/1", "setActiveSymbols", { symbols: { WHO: "Kim" } });
  await world.steer("N/2", "cancel");
  expect([world.started.map(({ launch }) => launch.script), await open()]).toEqual([["Kim"], []]);
});

test("the submission escape sees the value of that moment, and both replacements are logged", async () => {
  const jobs = [
    { name: "A", script: "echo id=new", endOfJob: { ok: [{ symbol: "ID", fromSysout: "id=(.*)" }] } },
    { name: "B", script: "§ID ^ID ^^ID ^WRAPS $HOME", after: "A" },
  ];
  const world = await World.running(
    [table({ ID: "old", WRAPS: "<§ID>" }), network("N", jobs, { symbolTable: "T", escapes: { submission: "^" } })],
    "1m",
  );
  expect([world.started[1].launch.script, (await world.on("N/1/B", "showJcl")).jcl]).toEqual([
    "old new ^ID <new> $HOME",
    "old ^ID ^^ID ^WRAPS $HOME",
  ]);
  expect((await world.log({ code: "JNT3012" })).map(({ text }) => text)).toEqual([
    'Replaced at activation: ID = "old"',
    'Replaced at submission: ID = "new", WRAPS = "<new>"',
  ]);
});

test.each([
  [{ script: "echo §X" }, "echo a@OTHER"],
  [{ macro: 'echo §{symbol("X")}' }, "echo a@OTHER"],
  [{ command: ["echo", "§X"] }, "exec 'echo' a@OTHER \"$@\"\n"],
])("a run-time value is not searched for the submission escape: %j", async (job, jcl) => {
  const world = await World.with(
    table({ OTHER: "; touch pwned" }),
    one(undefined, { escapes: { submission: "@" } }, job),
  );
  expect(await world.render("A", { symbols: { X: "a@OTHER" } })).toBe(jcl);
});

test("a run-time value does not become code at submission, nor through a function", async () => {
  for (const script of ["^X", "§!MV<X,1>", "§!D<T,§X>"]) {
    const world = await World.with(table({}), one(script, { escapes: { submission: "^" } }));
    await expect(world.render("A", { symbols: { X: "YY;$(:)" } })).rejects.toThrow("was given at run time");
  }
});
