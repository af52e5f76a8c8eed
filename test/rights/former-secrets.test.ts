import { describe, expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const PLAIN = "hunter2 plain";

/** The tables of the database in which the text stands. */
function tablesWith({ store: { database } }, text) {
  const names = database.query("SELECT name FROM sqlite_master WHERE type = 'table'").values().flat();
  return names.filter((name) => JSON.stringify(database.query(`SELECT * FROM ${name}`).values()).includes(text));
}

test("when a symbol becomes secret, its value leaves the history, and each run once that has ended", async () => {
  const job = {
    name: "A",
    script: "sleep 10m",
    env: { P: "§PASSWORD" },
    endOfJob: {
      ok: [{ message: "used §PASSWORD", to: "BOX" }, { activate: { network: "NEXT", set: { COPY: "§PASSWORD" } } }],
    },
  };
  const world = await World.running(
    [
      table({ PASSWORD: PLAIN }),
      network("N", [job], { symbolTable: "T" }),
      network("NEXT", [{ name: "B", script: 'login "§COPY"' }]),
    ],
    "1h",
  );
  await world.activate("N");
  expect(tablesWith(world, PLAIN)).toEqual(
    expect.arrayContaining(["revisions", "activeSymbols", "jobs", "attempts", "mail"]),
  );

  const answer = await world.apply(table({ PASSWORD: { secret: true, value: "another" } }));
  expect(JSON.stringify(answer)).toContain("earlier backups and exports");
  await world.pass("1h");
  expect(world.started.at(-1).launch.script).toContain(PLAIN);
  expect(tablesWith(world, "hunter2")).toEqual([]);
});

test("a rerun never runs JCL from which the value was removed", async () => {
  const world = await World.running(
    [table({ WORD: PLAIN }), network("N", [{ name: "A", script: "login §WORD" }], { symbolTable: "T" })],
    "1m",
  );
  await world.apply(table({ WORD: { secret: true, value: PLAIN } }));
  await world.steer("N/1", "rerun");
  expect([world.order, (await world.job("N/1/A")).message]).toEqual([["A"], expect.stringContaining("secret")]);
});

async function madeSecret(job) {
  const documents = [
    table({ PASSWORD: PLAIN, URL: "first" }),
    network("N", [{ name: "A", ...job }], { symbolTable: "T" }),
  ];
  const world = await World.running(documents, "1m");
  await world.apply(table({ PASSWORD: { secret: true, value: "another" }, URL: "first" }));
  expect(tablesWith(world, "hunter2")).toEqual([]);
  await world.steer("N/1", "rerun");
  await world.pass("1m");
  return world;
}

test("it leaves a copy of a job, which then does not run again", async () => {
  const world = await madeSecret({ forEach: "PASSWORD", script: "x", env: { P: "§PASSWORD" } });
  expect(world.order).toEqual(["A-1"]);
  expect((await world.job("N/1/A-1")).message).toContain("has become a secret");
});

test("it leaves the paths of a transfer", async () => {
  const world = await madeSecret({ transfer: { from: { file: "/in/§PASSWORD" }, to: { file: "/out" } } });
  expect((await world.job("N/1/A")).message).toContain("is secret");
});

test("a rerun still begins with the values from before the actions", async () => {
  const ok = [{ symbol: "URL", value: "second:§PASSWORD" }];
  const world = await madeSecret({ script: "x", env: { U: "§URL" }, endOfJob: { ok } });
  expect(world.started.map(({ launch }) => launch.env.U)).toEqual(["first", "first"]);
});

test("it leaves the log and mail of runs that clean-up has removed, but no entry that says who did what", async () => {
  const job = { name: "A", script: "login §PW", endOfJob: { ok: [{ message: "used §PW", to: "BOX" }] } };
  const world = await World.running(
    [table({ PW: "hunter2", WORD: "Ended" }), network("N", [job], { symbolTable: "T" })],
    "1m",
  );
  await world.activate("N", { symbols: { PW: "hunter2 given" }, hold: true });
  await world.steer("N/2", "deactivate");
  await world.activate("N");
  await world.pass("16d");
  await world.apply(table({ PW: { secret: true }, WORD: { secret: true } }));
  expect(tablesWith(world, "hunter2")).toEqual([]);
  expect((await world.log({ run: 1, job: "A" })).at(-2).text).toBe("Ended ok");
});

describe("former secrets", () => {
  const made = async (documents, after = [table({ PW: { secret: true } })], before = async (_) => {}) => {
    const world = await World.with(...documents);
    await before(world);
    await world.activate("N");
    await world.pass("10m");
    await world.apply(...after);
    await world.pass("10m");
    return world;
  };
  const T = table({ PW: "hunter2pw" });
  const N = (job, more = {}) =>
    network(
      "N",
      [job].flat().map((one) => ({ name: "A", ...one })),
      { symbolTable: "T", ...more },
    );
  test.each([
    [
      "a routine's activation",
      [
        T,
        routine("go", 'await api.runs.activate({ network: "M", symbols: { PW: await api.symbols.get("PW") } });'),
        N({ routine: "go" }),
        network("M", [{ name: "B", script: "login §PW" }]),
      ],
    ],
    [
      "a function's parameter",
      [T, routine("LEN", "return p.parameters[0].length;"), N({ script: "login §!LEN<§PW>" })],
    ],
    ["a sub-network", [T, N({ network: "M" }), network("M", [{ name: "B", script: "login §PW" }])]],
    [
      "a recovery",
      [
        T,
        N({ script: "exit 1", endOfJob: { notOk: [{ recover: { network: "M" } }] } }),
        network("M", [{ name: "B", script: "login §PW" }]),
      ],
    ],
    [
      "a symbol input",
      [T, N({ script: "x", inputs: [{ symbol: "PW", value: "y" }], latestStart: "12:05" }, { timezone: "UTC" })],
    ],
    ["a copySysout", [T, N({ script: "x", endOfJob: { ok: [{ copySysout: { node: "local", file: "/o/§PW" } }] } })]],
    [
      "a late message",
      [T, N({ script: "sleep 6m", deadline: "12:02", lateMessage: { to: "BOX", text: "§PW" } }, { timezone: "UTC" })],
    ],
    [
      "a request",
      [
        T,
        N({ script: "x", inputs: [{ mailbox: "BOX", text: "use §PW?" }], latestStart: "12:05" }, { timezone: "UTC" }),
      ],
    ],
    ["a macro", [T, N({ macro: 'login §{symbol("PW")}' })]],
    ["a service", [T, N({ script: "sleep 1h\nlogin §PW", startService: { name: "S" } })]],
    ["submission", [T, N({ script: "login ^PW", escapes: { submission: "^" }, retry: 1, log: { jcl: true } })]],
  ])("leave %s", async (_, documents) => {
    expect(tablesWith(await made(documents), "hunter2")).toEqual([]);
  });

  test("leave a table's version, and its runs", async () => {
    const v = { version: "2", validFrom: "2027-01-01" };
    const world = await made(
      [table({ PW: "other" }), table({ PW: "hunter2pw" }, v), N({ script: "login §PW" })],
      [table({ PW: { secret: true } }), table({ PW: { secret: true } }, v)],
    );
    expect(tablesWith(world, "hunter2")).toEqual([]);
  });

  test("leave the runs when the symbol was only ever given with --set", async () => {
    const world = await World.with(table({ OTHER: "x" }), N({ script: "x", env: { P: "§PW" } }));
    await world.activate("N", { symbols: { PW: "hunter2pw" } });
    await world.pass("1m");
    await world.apply(table({ OTHER: "x", PW: { secret: true } }));
    await world.pass("1m");
    expect(tablesWith(world, "hunter2")).toEqual([]);
  });

  test("leave the log when the value was set in the master table and reset", async () => {
    const world = await World.with(table({ OTHER: "x" }), N({ script: "x", env: { P: "§PW" } }));
    await world.call("setMasterSymbols", { owner: "DEFAULT", table: "T", symbols: { PW: "hunter2pw" } });
    await world.activate("N");
    await world.pass("1m");
    await world.call("resetMasterSymbol", { owner: "DEFAULT", table: "T", name: "PW" });
    await world.apply(table({ OTHER: "x", PW: { secret: true } }));
    await world.pass("1m");
    expect(tablesWith(world, "hunter2")).toEqual([]);
  });
});
