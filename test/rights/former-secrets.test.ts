import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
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
