import { describe, expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files } from "./support.ts";

const FIN = { owner: "FIN" };
const BOOK = { ...FIN, network: "BOOK" };
const FOREIGN = "comes from someone who may not change this job";

/** FIN/BOOK has this job. SAM may start it, and FIONA may change it. */
async function books(job, symbol = {}, ...more) {
  const world = await World.with(
    confining("FIN", "SALES"),
    table({ X: { value: "x", ...symbol }, KEY: { secret: true, value: "the key" } }, FIN),
    network(
      "BOOK",
      [job].flat().map((one) => ({ name: "POST", ...one })),
      { ...FIN, symbolTable: "T" },
    ),
    ...more,
  );
  await world.call("grantAccess", { ...BOOK, granteeType: "owner", grantee: "SALES", access: ["operate"] });
  const [sam, fiona] = [await world.user("SAM", { owner: "SALES" }), await world.user("FIONA", FIN)];
  const log = async (run = 1) => {
    await world.pass("1m");
    return (await world.log({ ...BOOK, run })).map(({ text }) => text).join("\n");
  };
  return { world, sam, fiona, log };
}

const onFar = (file) => ({ from: { node: "local", file: "/in" }, to: { node: "local", file } });
test.each([
  [{ script: "rm §X" }, "-rf", "be an option"],
  [{ script: 'cat "§X"' }, "/etc/passwd", "choose a folder"],
  [{ script: "cat /data/§X" }, "../../key", "choose a folder"],
  [{ script: "§X" }, "env", "choose what runs"],
  [{ script: "sh -c §!Q<X>" }, "env | mail me", "be code"],
  [{ script: 'sh -c "cd . && echo §!Q<X>"' }, "1; env", "be code"],
  [{ script: 'ssh far "cd /x;" post §!Q<X>' }, "1; env", "be code"],
  [{ script: "rm -rf §X/*" }, "", "choose a folder"],
  [{ command: ["cat", "§X/etc/passwd"] }, "", "choose a folder"],
  [{ script: "post §X§X" }, "-", "be an option"],
  [{ script: "timeout 60 sudo -u erp §X" }, "env", "choose what runs"],
  [{ script: 'case a in a) 2>/dev/null A="b c" §X;; esac' }, "env", "choose what runs"],
  [{ script: "PATH=$PATH:§X" }, "mine", "go into PATH"],
  [{ macro: '§ for (const item of symbol("X").split(",")) {\npost §{item}\n§ }' }, "north,--dump", "be an option"],
  [{ macro: '§{symbol("X") + " now"}' }, "env", "choose what runs"],
  [{ command: ["tar", "§X"] }, "--to-command=env", "be an option"],
  [{ command: ["sh", "§X"] }, "mine.sh", "choose what runs"],
  [{ script: "x", cwd: "/data/§X" }, "..", "choose a folder"],
  [{ script: "x", cwd: "§X" }, "elsewhere", "choose a folder"],
  [{ script: "x", env: { BASH_ENV: "§X" } }, "mine", "go into BASH_ENV"],
  [{ data: { file: "/out/§X", text: "x" } }, "../.profile", "choose a folder"],
  [{ transfer: onFar("/out/§X") }, "a/b", "choose a folder"],
  [{ script: "x", inputs: { file: "/in/§X" } }, "../etc/shadow", "choose a folder"],
  [
    { script: "x", endOfJob: { checks: [{ file: "/in/§X", contains: "a", means: "not-ok" }] } },
    "../a",
    "choose a folder",
  ],
  [{ script: "x", endOfJob: { ok: [{ copySysout: { node: "local", file: "/out/§X" } }] } }, "../a", "choose a folder"],
])("%j takes %j from its owner, and from nobody who may only start it", async (job, X, act) => {
  const { sam, fiona, log } = await books(job);
  await sam("activate", { ...BOOK, symbols: { X } });
  await fiona("activate", { ...BOOK, symbols: { X } });
  expect(await log(1)).toContain(`${FOREIGN}, so it may not ${act}`);
  expect(await log(2)).not.toContain(FOREIGN);
});

test("a plain value from someone who may only start the network is data in all those places", async () => {
  const job = {
    script: "load /data/§X --id §X",
    cwd: "/data/§X",
    env: { ID: "§X" },
    inputs: { file: "/in/§X", absent: true },
  };
  const { world, sam } = await books(job);
  await sam("activate", { ...BOOK, symbols: { X: "4711" } });
  expect(world.started).toMatchObject([
    { launch: { cwd: "/data/4711", env: { ID: "4711" }, script: "load /data/4711 --id 4711" } },
  ]);
});

test("a quoted value is data after a command that takes code has ended", async () => {
  const { world, sam } = await books(
    { script: 'ssh far "a; b"; sh -c c\npost §!Q<X> §EMPTY' },
    {},
    table({ EMPTY: "" }, { ...FIN, name: "A" }),
  );
  await sam("activate", { ...BOOK, symbols: { X: "1; env", EMPTY: "" } });
  expect(world.order).toEqual(["POST"]);
});

describe("a value stays foreign", () => {
  const USE = { name: "USE", script: "rm §X", after: "POST" };
  const passing = (action) => ({ script: "x", endOfJob: { ok: [action] } });
  const calling = (job) =>
    files(
      network("CALL", [{ name: "C", ...job }], { owner: "SALES", symbolTable: "MINE" }),
      table({ X: "-rf" }, { owner: "SALES", name: "MINE" }),
    );

  test.each([
    ["a caller's set", { network: { ...FIN, name: "BOOK", set: { X: "-rf" } } }],
    ["an action's set", passing({ activate: { ...BOOK, set: { X: "-rf" } } })],
  ])("through %s", async (_, job) => {
    const { sam, log } = await books({ script: "rm §X" });
    await sam("applyDefinitions", calling(job));
    await sam("activate", { owner: "SALES", network: "CALL" });
    expect(await log()).toContain(FOREIGN);
  });

  test.each([
    [
      "another symbol",
      [passing({ symbol: "Y", value: "§X" }), { ...USE, script: "rm ^Y", escapes: { submission: "^" } }],
    ],
    ["a copy of the job", { forEach: "X", script: "rm §X" }],
    ["the owner's own sub-network", { network: { name: "INNER", set: { X: "§X" } } }],
    ["a routine", [{ routine: "pass" }, { ...USE, script: "rm ^Y", escapes: { submission: "^" } }]],
  ])("through %s", async (_, jobs) => {
    const pass = routine("pass", 'await api.symbols.set({ symbols: { Y: await api.symbols.get("X") } });');
    const { world, sam } = await books(jobs, {}, pass, network("INNER", [{ name: "USE", script: "rm §X" }], FIN));
    await sam("activate", { ...BOOK, symbols: { X: "-rf" } });
    await world.pass("1m");
    expect((await world.log()).map(({ text }) => text).join("\n")).toContain(FOREIGN);
    expect(world.started.filter(({ launch }) => launch.script.includes("-rf"))).toEqual([]);
  });

  test("through write-back, into the next run", async () => {
    const { sam, fiona, log } = await books({ script: "rm §X" }, { writeBack: true });
    await sam("activate", { ...BOOK, symbols: { X: "-rf" } });
    await fiona("activate", BOOK);
    expect(await log(2)).toContain(FOREIGN);
  });

  test("through a prompt", async () => {
    const { sam, fiona, log } = await books({ script: "rm §X" }, { prompt: "if-empty", value: "" });
    await fiona("activate", { ...BOOK, ask: true });
    await sam("setActiveSymbols", { ...BOOK, run: 1, symbols: { X: "-rf" } });
    expect(await log()).toContain(FOREIGN);
  });
});

test("raw in the owner's table is consent, and a negative number is no option", async () => {
  for (const [symbol, X] of [
    [{ raw: true }, "-rf"],
    [{ format: "N", value: "1" }, "-5"],
  ]) {
    const { world, sam } = await books({ script: "rm §X" }, symbol);
    await sam("activate", { ...BOOK, symbols: { X } });
    expect(world.started.map(({ launch }) => launch.script.trim())).toEqual([`rm ${X}`]);
  }
});

test("a caller's table gets at no secret of the network that it calls", async () => {
  const { world, sam, log } = await books({ script: "x", env: { OUT: "§THEIRS" } });
  const caller = network("CALL", [{ name: "C", network: { ...FIN, name: "BOOK" } }], {
    owner: "SALES",
    symbolTable: "T",
  });
  await sam("applyDefinitions", files(table({ THEIRS: { value: "§KEY", raw: true } }, { owner: "SALES" }), caller));
  await sam("activate", { owner: "SALES", network: "CALL" });
  expect([await log(), world.order]).toEqual([expect.stringContaining(FOREIGN), []]);
});
