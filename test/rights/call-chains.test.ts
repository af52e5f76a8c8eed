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
