import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files } from "./support.ts";

const [FIN, SALES] = [{ owner: "FIN" }, { owner: "SALES" }];
const [BOOK, N] = [
  { ...FIN, network: "BOOK" },
  { ...SALES, network: "N" },
];

/** SAM of SALES may start FIN/BOOK, which has this job and these symbols. */
async function withBook(job, symbols) {
  const book = network("BOOK", [{ name: "POST", script: "x", ...job }], { ...FIN, symbolTable: "T" });
  const world = await World.with(confining("FIN", "SALES"), table(symbols, FIN), book);
  await world.call("grantAccess", { ...BOOK, granteeType: "owner", grantee: "SALES", access: ["operate"] });
  return { world, sam: await world.user("SAM", SALES) };
}

test.each([
  ["a master value", {}, "activate"],
  ["a value of the run", {}, "steerRun"],
  ["a value that an action has replaced", { endOfJob: { notOk: [{ symbol: "X", value: "y" }] } }, "steerRun"],
  ["a copy's value", { forEach: "X" }, "steerRun"],
])("a new user of a deleted user's name does not vouch for %s", async (_, job, operation) => {
  const { world, sam } = await withBook({ script: "rm §X", ...job }, { X: { value: "x", writeBack: true } });
  await sam("activate", { ...BOOK, symbols: { X: "-rf" } });
  await world.call("deleteUser", { user: "SAM" });
  await world.user("SAM", FIN);
  await world.call(operation, { ...BOOK, ...(operation === "steerRun" && { run: 1, action: "rerun" }) });
  await world.pass("1m");
  expect(world.order).toEqual([]);
  expect((await world.call("showRun", { ...BOOK, run: "last" })).jobs.at(-1).message).toContain("be an option");
});

test.each([
  [{ env: { OUT: "§!MV<§X,1>" } }, "KEY", "name a secret"],
  [{ script: "rm §!Q<§X>" }, "FORCE", "be an option"],
  [{ script: "rm §!Q<§X>" }, "NORTH", "Ended ok"],
])("a symbol that a foreign value names is foreign: %j with %s", async (job, X, message) => {
  const symbols = { X: "NORTH", NORTH: "n n", KEY: { secret: true, value: "the key" }, FORCE: "-rf" };
  const { world, sam } = await withBook(job, symbols);
  await sam("activate", { ...BOOK, symbols: { X } });
  await world.pass("1m");
  expect((await world.call("showRun", { ...BOOK, run: 1 })).jobs[0].message).toContain(message);
});

test("in an administrator's network, a user's value names no mailbox or calendar that is closed to that user", async () => {
  const job = { name: "J", script: "echo §X", endOfJob: { ok: [{ message: "hello", to: "§DEST" }] } };
  const world = await World.with(
    confining("SALES"),
    { kind: "calendar", ...FIN, name: "DAYS", workdays: ["fri"] },
    table({ X: "x" }, SALES),
    network("N", [job], { ...SALES, symbolTable: "T" }),
  );
  await world.user("FIONA", FIN);
  const sam = await world.user("SAM", SALES);
  await sam("activate", { ...N, symbols: { DEST: "FIN" } });
  await world.call("activate", { ...N, symbols: { DEST: "FIN" } });
  await world.pass("1m");
  expect((await world.call("listMail")).messages.map(({ run }) => run)).toEqual([2]);
  for (const X of ["§!W<F>", "§!D<CC+1,YYYYMMDD,FIN/DAYS>"]) {
    await sam("applyDefinitions", files(table({ F: "20270301+1C,YYYYMMDD,FIN,DAYS", X }, SALES)));
    await expect(sam("renderJcl", { ...N, job: "J" })).rejects.toThrow("may not read a calendar");
  }
});
