import { describe, expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files } from "./support.ts";

const [FIN, SALES, HR] = [{ owner: "FIN" }, { owner: "SALES" }, { owner: "HR" }];
const PAY = { ...HR, network: "PAY" };
const callBook = { name: "C", network: { ...FIN, name: "BOOK" } };
const bookCallsPay = network("BOOK", [{ name: "A", network: { ...HR, name: "PAY" } }], FIN);

/** SALES may start FIN/BOOK, and has no right on HR. SAM writes SALES/N with this job and these symbols, and activates it. */
async function started(documents, symbols, job = callBook, before = async (_world) => {}) {
  const world = await World.with(confining("FIN", "SALES", "HR"), ...documents);
  await world.call("grantAccess", {
    ...FIN,
    network: "BOOK",
    granteeType: "owner",
    grantee: "SALES",
    access: ["operate"],
  });
  await before(world);
  const sam = await world.user("SAM", SALES);
  await sam("applyDefinitions", files(table(symbols, SALES), network("N", [job], { ...SALES, symbolTable: "T" })));
  await sam("activate", { ...SALES, network: "N" });
  await world.pass("1m");
  return { world, sam };
}

describe("a caller's table gets no value", () => {
  const X = { X: { value: "old", writeBack: true } };
  const valuesOf = async (world, owner) =>
    JSON.stringify(await world.call("listMasterSymbols", { ...owner, table: "T" }));

  test("from a call within a network that it does not reach", async () => {
    const pay = network("PAY", [{ name: "B", network: { name: "INNER", set: { X: "salary" } } }], HR);
    const { world } = await started([bookCallsPay, pay, network("INNER", [{ name: "I", script: "x" }], HR)], X);
    expect(world.order).toEqual(["I"]);
    expect(await valuesOf(world, SALES)).not.toContain("salary");
  });

  test("from an operator who sets it for such a network", async () => {
    const { world } = await started([bookCallsPay, network("PAY", [{ name: "B", script: "sleep 1h" }], HR)], X);
    const operator = await world.user("NIGHT", { type: "operator", owners: ["SYSDBA"] });
    await operator("setActiveSymbols", { ...PAY, run: 1, symbols: { X: "salary" } });
    expect(await valuesOf(world, SALES)).not.toContain("salary");
  });

  test("from a third owner's routine", async () => {
    const documents = [
      table(X, HR),
      network("PAY", [callBook], { ...HR, symbolTable: "T" }),
      network("BOOK", [{ name: "POST", script: "sleep 1h" }], FIN),
      routine("setter", 'await api.symbols.set({ owner: "FIN", network: "BOOK", run: 1, symbols: { X: "sams" } });'),
    ];
    const { world } = await started(documents, X, { name: "R", routine: "setter" }, (one) => one.call("activate", PAY));
    expect(JSON.stringify(await world.log({ ...FIN }))).toContain("sams");
    expect(await valuesOf(world, HR)).not.toContain("sams");
  });
});

test("a symbol that becomes secret blanks nothing in a run that its table's author does not reach", async () => {
  const pay = network("PAY", [{ name: "B", script: "echo transfer 5000" }], HR);
  const { world, sam } = await started([bookCallsPay, pay], { MODE: "transfer 5000" });
  await sam("applyDefinitions", files(table({ MODE: { secret: true } }, SALES)));
  await world.pass("1m");
  expect((await world.call("showJcl", { ...PAY, run: 1, job: "B", attempt: 1 })).jcl).toContain("transfer 5000");
});

const BOOK = { ...FIN, network: "BOOK" };
const revoke = (world) => world.call("revokeAccess", { ...BOOK, granteeType: "owner", grantee: "SALES" });
const book = (job, head) => network("BOOK", [{ name: "POST", script: "x", ...job }], { ...FIN, ...head });
const ids = ({ started }) => started.map(({ launch }) => launch.env.ID);
const post = async (world) => (await world.call("showRun", { ...BOOK, run: 1 })).jobs[0];

describe("a value that another owner hands in meets its declaration", () => {
  const digits = routine("digits", 'return { rc: /^\\d+$/.test(p.value) ? 0 : 1, text: "digits only" };');
  const usesId = { env: { ID: "§X" } };
  const setting = (X) => ({ name: "C", network: { ...callBook.network, set: { X } } });
  const master = async (world) => (await world.call("listMasterSymbols", { ...FIN, table: "T" })).symbols[0].values;

  describe.each([{}, { raw: true }])("with %j", (more) => {
    const owners = [digits, table({ X: { value: "1", check: "digits", writeBack: true, ...more } }, FIN)];

    test("a set that the check refuses starts nothing, and is not written back", async () => {
      const { world } = await started([...owners, book({}, { symbolTable: "T" })], {}, setting("1; env"));
      expect(world.order).toEqual([]);
      expect((await post(world)).message).toContain("digits only");
      expect(await master(world)).toEqual(["1"]);
    });

    test("one that it accepts serves a job that only hands it on, and is written back", async () => {
      const passOn = book({ script: undefined, network: { name: "INNER", set: { Y: "§X" } } }, { symbolTable: "T" });
      const inner = network("INNER", [{ name: "I", script: "x", env: { ID: "§Y" } }], FIN);
      const { world } = await started([...owners, passOn, inner], {}, setting("12"));
      expect(ids(world)).toEqual(["12"]);
      expect(await master(world)).toEqual(["12"]);
    });
  });

  test.each([
    [{ format: "N", max: 100 }, "1; env", []],
    [{ format: "N", max: 100 }, "101", []],
    [{ format: "N", max: 100 }, "§NINE", ["9"]],
    [{ format: "U" }, "abc", ["ABC"]],
    [{ check: "digits" }, "1; env", []],
    [{ check: "digits" }, "§NINE", ["9"]],
  ])("in the owner's table A, %j, for a caller's %s", async (declaration, X, expected) => {
    const common = table({ X: { value: "1", ...declaration } }, { ...FIN, name: "A" });
    const { world } = await started([digits, common, book(usesId)], { X, NINE: "9" });
    expect(ids(world)).toEqual(expected);
  });

  test("but a foreign caller's declaration does not bind an action", async () => {
    const job = { script: "echo total=990", endOfJob: { ok: [{ symbol: "SUM", fromSysout: "total=(\\d+)" }] } };
    const { world } = await started([book(job)], { SUM: { value: "1", format: "N", max: 500, writeBack: true } });
    expect((await post(world)).state).toBe("ok");
  });
});

describe("once a caller's grant is revoked", () => {
  test("its symbols no longer steer the sub-network, and the owner's do", async () => {
    const common = table({ GO: "no", X: "house" }, { ...FIN, name: "A" });
    const waiting = book({ env: { ID: "§X" }, inputs: { symbol: "GO", value: "yes" } });
    const { world, sam } = await started([common, waiting], {});
    await revoke(world);
    await sam("setActiveSymbols", { ...SALES, network: "N", run: 1, symbols: { GO: "yes", X: "sams" } });
    await world.pass("1m");
    expect((await post(world)).message).toContain("may no longer start");
    await world.call("setActiveSymbols", { ...BOOK, run: 1, symbols: { GO: "yes" } });
    expect((await post(world)).state).toBe("not-ok");
    await world.call("setActiveSymbols", { ...BOOK, run: 1, symbols: { X: "own" } });
    await world.call("steerRun", { ...BOOK, run: 1, action: "resubmit" });
    expect(ids(world)).toEqual(["own"]);
  });

  test("its lock does not keep the owner from mending the run", async () => {
    const locking = { ...callBook, inputs: { ...BOOK, condition: "READY", ref: "ABS", exclusive: true } };
    const { world } = await started([book()], {}, locking, (one) => {
      one.failing({ POST: [1] });
      return one.call("setConditions", { ...BOOK, name: "READY", absolute: true });
    });
    await revoke(world);
    await world.call("steerRun", { ...BOOK, run: 1, action: "resubmit" });
    expect(world.order).toEqual(["POST", "POST"]);
  });
});

test("a job that merely waits for another owner's condition keeps nobody from it", async () => {
  const ready = { ...HR, network: "PAY", condition: "READY", ref: "ABS" };
  const pay = network("PAY", [{ name: "P", script: "x", inputs: { ...ready, exclusive: true } }], HR);
  const { world } = await started([book(), pay], {}, { name: "J", script: "sleep 9h", inputs: ready }, (one) =>
    one.call("setConditions", { ...PAY, name: "READY", absolute: true }),
  );
  await world.call("activate", PAY);
  expect(world.order).toEqual(["J", "P"]);
});

test("why does not name the condition of a hidden caller", async () => {
  const inputs = { ...HR, network: "MERGER", condition: "SIGNED", ref: "ABS", exclusive: true };
  const merger = network("MERGER", [{ name: "M", script: "sleep 5h", inputs }], HR);
  const world = await World.with(book(), merger, network("PAY", [{ ...callBook, inputs }], HR));
  await world.call("setConditions", { ...HR, network: "MERGER", name: "SIGNED", absolute: true });
  world.failing({ POST: [1] });
  await world.call("activate", PAY);
  await world.pass("1m");
  await world.call("activate", { ...HR, network: "MERGER" });
  const fiona = await world.user("FIONA", FIN);
  await fiona("steerRun", { ...BOOK, run: 1, action: "resubmit" });
  const why = JSON.stringify(await fiona("why", { ...BOOK, run: 1, job: "POST" }));
  expect(why).toContain("a condition of its caller");
  expect(why).not.toMatch(/MERGER|SIGNED|PAY/);
});
