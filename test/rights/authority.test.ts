import { describe, expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files, outcome } from "./support.ts";

const [FIN, SALES] = [{ owner: "FIN" }, { owner: "SALES" }];
const BOOK = { ...FIN, network: "BOOK" };
const GRANT = { ...BOOK, granteeType: "owner", grantee: "SALES" };
const LATER = { earliestStart: "13:00" };

/** SAM, who is linked to FIN for now, writes SALES/N with this job, and activates it. */
async function written(job, { author = true, more = {} } = {}) {
  const world = await World.with(
    { ...confining("FIN", "SALES"), timezone: "UTC" },
    network("BOOK", [{ name: "POST", script: "x" }], FIN),
    { kind: "member", ...FIN, name: "PART", text: "echo theirs" },
    { kind: "calendar", ...FIN, name: "DAYS", workdays: ["mon"] },
  );
  await world.call("setConditions", { ...BOOK, name: "READY", absolute: true });
  world.node.files.set("/script", { sizeBytes: 1, modifiedAtMs: 0, text: "#EOR-INCL MEMBER=PART LIBRARY=FIN" });
  const sam = await world.user("SAM", { ...SALES, owners: ["FIN"] });
  const definition = network("N", [{ name: "J", ...job }], { ...SALES, ...more });
  await (author ? sam("applyDefinitions", files(definition)) : world.apply(definition));
  const activate = () => world.call("activate", { ...SALES, network: "N" });
  const unlink = () => world.call("saveUser", { user: "SAM", owners: [] });
  const log = async () => (await world.log({ ...SALES })).map(({ text }) => text).join("\n");
  return { world, sam, definition, activate, unlink, log };
}

const READY = { ...BOOK, condition: "READY", ref: "ABS" };
const booked = ({ order }) => order.includes("POST");
const ran = ({ order }) => order.includes("J");
const mailed = async (world) => (await world.call("listMail")).messages.some(({ mailbox }) => mailbox === "FIN");
const CROSSINGS = {
  "a call": [{ network: { ...FIN, name: "BOOK" } }, booked, "may not start FIN/BOOK"],
  "an activation": [{ script: "x", endOfJob: { ok: [{ activate: BOOK }] } }, booked, "may not start FIN/BOOK"],
  "a recovery": [{ script: "exit 1", endOfJob: { notOk: [{ recover: BOOK }] } }, booked, "may not start FIN/BOOK"],
  "using up a condition": [
    { script: "x", inputs: { ...READY, destructive: true } },
    ran,
    "may not take a condition of",
  ],
  "locking a condition": [{ script: "x", inputs: { ...READY, exclusive: true } }, ran, "may not take a condition of"],
  "a message": [
    { script: "x", endOfJob: { ok: [{ message: "hi", to: "FIN" }] } },
    mailed,
    "may not send to mailbox FIN",
  ],
  "a request": [{ script: "x", inputs: { mailbox: "FIN" } }, mailed, "may not send to mailbox FIN"],
  "a late message": [
    { script: "sleep 2h", deadline: "13:30", lateMessage: { text: "late", to: "FIN" } },
    mailed,
    "may not send to",
  ],
};

describe.each(Object.entries(CROSSINGS))("%s", (_, [job, hasHappened, refusal]) => {
  const after = async (change, options) => {
    const setting = await written({ ...job, ...LATER }, options);
    await setting.activate();
    await change(setting);
    await setting.world.pass("2h");
    return [await hasHappened(setting.world), (await setting.log()).includes(refusal)];
  };

  test("stops when the right goes, also in a run under way", async () => {
    expect(await after(() => {})).toEqual([true, false]);
    expect(await after(({ unlink }) => unlink())).toEqual([false, true]);
    expect(await after(({ world }) => world.call("deleteUser", { user: "SAM" }))).toEqual([false, true]);
  });

  test("goes on with a grant to the owner, or if an administrator has written it", async () => {
    const grant = ({ world, unlink }) =>
      unlink().then(() => world.call("grantAccess", { ...GRANT, access: ["operate"] }));
    expect(await after(grant)).toEqual([true, false]);
    expect(await after(({ unlink }) => unlink(), { author: false })).toEqual([true, false]);
  });

  test("is refused by apply without the right", async () => {
    const { sam, unlink, definition } = await written(job);
    await unlink();
    expect(await outcome(sam("applyDefinitions", files({ ...definition, env: { NEW: "1" } })))).toBe("forbidden");
  });
});

test.each([
  ["a script", { script: "#EOR-INCL MEMBER=PART LIBRARY=FIN" }],
  ["a script file", { scriptFile: "/script", jclNode: "local" }],
  ["a macro", { macro: "#EOR-INCL MEMBER=PART LIBRARY=FIN" }],
])("%s includes another owner's member only while it may", async (_, job) => {
  const { world, activate, unlink, log } = await written(job);
  await activate();
  await unlink();
  await activate();
  await world.pass("1m");
  expect(world.started.map(({ run, launch }) => [run, launch.script.includes("theirs")])).toEqual([[1, true]]);
  expect(await log()).toContain("may not include a member of owner FIN");
});

test("a caller's retry does not restart a sub-network whose grant is gone", async () => {
  const { world, activate, unlink, log } = await written({
    network: { ...FIN, name: "BOOK" },
    retry: { limit: 1, wait: "1h" },
  });
  world.failing({ POST: [1] });
  await activate();
  await world.pass("1m");
  await unlink();
  await world.pass("2h");
  expect([world.order, await log()]).toEqual([["POST"], expect.stringContaining("may not start FIN/BOOK")]);
});

test("a user who takes the name of a deleted author gives the network no rights", async () => {
  const { world, activate } = await written({ network: { ...FIN, name: "BOOK" } });
  await world.call("deleteUser", { user: "SAM" });
  await world.user("SAM", { ...SALES, owners: ["FIN"] });
  await activate();
  expect(world.order).toEqual([]);
});

test("a change of its description leaves an administrator's network its rights", async () => {
  const job = { script: "x", inputs: { ...READY, destructive: true } };
  const { world, sam, definition, activate, unlink } = await written(job, { author: false });
  await unlink();
  await sam("applyDefinitions", files({ ...definition, description: "new" }));
  await activate();
  expect(world.order).toEqual(["J"]);
});

test("a value is not written back to a table that the run may not write", async () => {
  const { world, sam, unlink } = await written({ script: "x" });
  await world.apply(table({ X: { value: "old", writeBack: true } }, { owner: "SYSDBA", name: "A" }));
  await unlink();
  const job = { name: "J", script: "x", endOfJob: { ok: [{ symbol: "X", value: "new" }] } };
  await sam("applyDefinitions", files(network("W", [job], SALES)));
  await world.call("activate", { ...SALES, network: "W" });
  await world.pass("1m");
  expect(JSON.stringify(await world.call("listMasterSymbols", { owner: "SYSDBA", table: "A" }))).not.toContain("new");
  expect((await world.log()).map(({ text }) => text).join()).toContain("may not write a master symbol of owner SYSDBA");
});

test("no name opens a mailbox that its creator lacks", async () => {
  const mailing = (to) => ({ name: "J", script: "x", endOfJob: { ok: [{ message: "figures", to }] } });
  const world = await World.with(network("N", [mailing("AUDIT")], FIN));
  const manager = await world.user("MANAGER", { ...SALES, rights: { users: "delete" } });
  for (const user of ["AUDIT", "fin"]) expect(await outcome(manager("saveUser", { user, ...SALES }))).toBe("forbidden");

  await manager("saveUser", { user: "SOON", ...SALES });
  await world.apply(network("N", [mailing("SOON")], FIN));
  await world.call("activate", { ...FIN, network: "N" });
  await world.pass("1m");
  await world.call("send", { to: "SOON", text: "from a person" });
  const soon = await world.user("SOON");
  expect((await soon("listMail")).messages.map(({ text }) => text)).toEqual(["from a person"]);
});

describe("a caller's table with writeBack", () => {
  const total = (owner) => table({ TOTAL: { value: "old", writeBack: true } }, { owner });
  const totalOf = async (world, owner) =>
    JSON.stringify(await world.call("listMasterSymbols", { owner, table: "T" })).match(/old|new/)[0];
  const caller = (owner, more) =>
    network("N", [{ name: "C", network: { ...FIN, name: "BOOK", ...more } }], { owner, symbolTable: "T" });
  const setting = { name: "S", script: "x", endOfJob: { ok: [{ symbol: "TOTAL", value: "new" }] } };
  const grant = (world) => world.call("grantAccess", { ...GRANT, access: ["operate"] });

  test("takes nothing from someone who may only operate the sub-network", async () => {
    const world = await World.with(total("HR"), caller("HR"), network("BOOK", [{ name: "A", script: "x" }], FIN));
    await grant(world);
    await world.call("activate", { owner: "HR", network: "N" });
    await (await world.user("SAM", SALES))("setActiveSymbols", { ...BOOK, run: 1, symbols: { TOTAL: "new" } });
    expect(await totalOf(world, "HR")).toBe("old");
  });

  test("takes its own set, and does not fail a sub-network that may not write it", async () => {
    const world = await World.with(confining("FIN"));
    await (await world.user("FIONA", FIN))("applyDefinitions", files(network("BOOK", [setting], FIN)));
    await world.apply(total("HR"), caller("HR"), total("SALES"), caller("SALES", { set: { TOTAL: "new" } }));
    for (const owner of ["HR", "SALES"]) await world.call("activate", { owner, network: "N" });
    await world.pass("1m");
    expect((await world.call("listRuns")).runs.map(({ state }) => state)).toEqual(["ok", "ok", "ok", "ok"]);
    expect([await totalOf(world, "HR"), await totalOf(world, "SALES")]).toEqual(["old", "new"]);
  });

  test("takes no value of a network that its owner does not reach", async () => {
    const inner = { name: "A", network: { owner: "HR", name: "PAY" } };
    const world = await World.with(
      confining("FIN", "SALES"),
      network("BOOK", [inner], FIN),
      network("PAY", [setting], { owner: "HR" }),
    );
    await grant(world);
    const sam = await world.user("SAM", SALES);
    await sam("applyDefinitions", files(total("SALES"), caller("SALES")));
    await sam("activate", { ...SALES, network: "N" });
    await world.pass("1m");
    expect([world.order, await totalOf(world, "SALES")]).toEqual([["S"], "old"]);
  });
});

test("a run that takes another user's text does not get that user's rights", async () => {
  const { world, sam, definition, activate, unlink } = await written({ network: { ...FIN, name: "BOOK" }, ...LATER });
  const other = { name: "X", script: "x", ...LATER };
  await sam("applyDefinitions", files({ ...definition, jobs: [...definition.jobs, other] }));
  await activate();
  await unlink();
  const pat = await world.user("PAT", { ...SALES, owners: ["FIN"] });
  await pat("applyDefinitions", files({ ...definition, jobs: [{ ...other, script: "y" }] }));
  await sam("regenerateJcl", { ...SALES, network: "N", run: 1, job: "X" });
  await world.pass("2h");
  expect(world.order).toEqual(["X"]);
});

test("a user's name does not open the mailbox of a later owner", async () => {
  const world = await World.with(network("N", [{ name: "J", script: "x", inputs: { mailbox: "AUDIT" } }], SALES));
  const manager = await world.user("MANAGER", { ...SALES, rights: { users: "delete" } });
  await manager("saveUser", { user: "LATER", ...SALES });
  await world.apply(
    network("N", [{ name: "J", script: "x", inputs: { mailbox: "LATER" } }], SALES),
    network("M", [{ name: "J", script: "x" }], { owner: "LATER" }),
  );
  await world.call("activate", { ...SALES, network: "N" });
  const [{ id }] = (await world.call("listMail")).messages;
  expect(await outcome((await world.user("LATER"))("confirmMail", { id }))).toBe("forbidden");
});

test("a job in a resource's queue ends when it loses the right to its condition", async () => {
  const job = { script: "x", inputs: { ...READY, destructive: true }, resources: { CREDIT: 5 } };
  const { world, sam, definition, activate, unlink, log } = await written({ script: "x" });
  await world.apply({ kind: "resource", name: "CREDIT", type: "consumable", quantity: 3 });
  await sam("applyDefinitions", files({ ...definition, jobs: [{ name: "J", ...job }] }));
  await activate();
  await unlink();
  await world.pass("1m");
  expect(await log()).toContain("may not take a condition of");
});
