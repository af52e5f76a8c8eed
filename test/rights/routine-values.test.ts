import { expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { BOOK, confining, FIN, files, ORDER, SALES, scripts, TO_SALES, texts } from "./support.ts";

const CALL = { name: "C", network: { ...FIN, name: "BOOK" } };

async function books(symbols, jobs, ...more) {
  const world = await World.with(
    confining("FIN", "SALES"),
    table(symbols, FIN),
    network("BOOK", jobs, { ...FIN, symbolTable: "T" }),
    ...more,
  );
  await world.call("grantAccess", { ...TO_SALES, access: ["operate"] });
  return { world, sam: await world.user("SAM", SALES), fiona: await world.user("FIONA", FIN) };
}
const post = routine("post", 'await api.log.write("BOOKED " + await api.symbols.get("AMOUNT"));');

test.each([
  ["range", { format: "N", min: 1, max: 100, value: 1 }],
  ["check", { check: "small", value: 1 }],
])("a routine job gets no caller's value that the owner's %s refuses", async (_, AMOUNT) => {
  const { world, sam } = await books(
    { AMOUNT },
    [
      { name: "S", script: "post §AMOUNT" },
      { name: "R", routine: "post" },
    ],
    post,
    routine("small", "return { rc: Number(p.value) <= 100 ? 0 : 1 };"),
  );
  // The network's own table would come first, so the declaration is in table A.
  await world.apply(table({ AMOUNT }, { ...FIN, name: "A" }), table({ OTHER: "x" }, FIN));
  await sam(
    "applyDefinitions",
    files(table({ AMOUNT: "999999" }, SALES), network("ORDER", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
  expect(await texts(world, BOOK)).not.toContain("BOOKED 999999");
});

test("a routine job gets no symbol of a revoked caller", async () => {
  const { world, sam, fiona } = await books(
    { OTHER: "x" },
    [
      { name: "W", script: "sleep 10m" },
      { name: "S", after: ["W"], script: "post", env: { A: "§AMOUNT" } },
      { name: "R", after: ["W"], routine: "post" },
    ],
    post,
  );
  await sam(
    "applyDefinitions",
    files(table({ AMOUNT: "5" }, SALES), network("ORDER", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  await fiona("revokeAccess", TO_SALES);
  await sam("setActiveSymbols", { ...ORDER, run: 1, symbols: { AMOUNT: "666" } });
  await world.pass("20m");
  expect(await texts(world, BOOK)).not.toContain("BOOKED 666");
});

test("a value that a check routine stores stays foreign", async () => {
  const { world, sam } = await books(
    { X: { value: "x", check: "keep" }, Y: "y" },
    [{ name: "P", script: 'ssh far "post §!Q<Y>"' }],
    routine("keep", 'await api.symbols.setMaster({ table: "T", symbols: { Y: p.value.trim() } });'),
  );
  await sam("activate", { ...BOOK, symbols: { X: "1; env" } });
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
});

test("a value that a symbol function stores stays foreign", async () => {
  const { world, sam } = await books(
    { X: "x", Y: "y" },
    [
      { name: "A", script: "echo §!KEEP<§X>" },
      { name: "P", after: ["A"], escapes: { submission: "%" }, script: "rm %Y" },
    ],
    routine("KEEP", 'await api.symbols.set({ symbols: { Y: p.parameters[0] } }); return "ok";'),
  );
  await sam("activate", { ...BOOK, symbols: { X: "-rf" } });
  await world.pass("1m");
  expect(scripts(world).join()).not.toContain("rm -rf");
});

test("the administrator's message exit routes a user's message to another mailbox", async () => {
  const world = await World.with(
    { ...confining("FIN", "SALES"), exits: { message: "route" } },
    routine("route", 'await api.messages.send({ to: ["AUDIT"], text: "copy: " + p.message.text });'),
  );
  const sam = await world.user("SAM", SALES);
  const ann = await world.user("ANN", { owner: "AUDIT" });
  await sam("send", { to: ["SALES"], text: "by hand" });
  await sam(
    "applyDefinitions",
    files(
      network("ORDER", [{ name: "A", script: "x", endOfJob: { ok: [{ message: "by job", to: "SALES" }] } }], SALES),
    ),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  const got = (await ann("listMail", {})).messages.map(({ text }) => text).join();
  expect(got).toContain("copy: by hand");
  expect(got).toContain("copy: by job");
});

test("a revoked caller's symbols do not decide an input routine", async () => {
  const { world, sam, fiona } = await books(
    { OTHER: "x" },
    [{ name: "P", inputs: [{ routine: "gate" }], script: "post" }],
    routine("gate", 'return { rc: (await api.symbols.get("GO")) === "yes" ? 0 : 4 };'),
  );
  await sam(
    "applyDefinitions",
    files(table({ GO: "no" }, SALES), network("ORDER", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  await fiona("revokeAccess", TO_SALES);
  await sam("setActiveSymbols", { ...ORDER, run: 1, symbols: { GO: "yes" } });
  await world.pass("10m");
  expect(scripts(world)).toEqual([]);
});

test("a refused caller's value does not reach a script through a symbol function", async () => {
  const { world, sam } = await books(
    { OTHER: "x" },
    [{ name: "P", script: "post §!GET<AMOUNT>" }],
    table({ AMOUNT: { format: "N", max: 100, value: 1 } }, { ...FIN, name: "A" }),
    routine("GET", "return await api.symbols.get(p.parameters[0]);"),
  );
  await sam(
    "applyDefinitions",
    files(table({ AMOUNT: "999999" }, SALES), network("ORDER", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  expect(scripts(world)).toEqual([]);
});

test("a routine gets a caller's value that the check accepts only after the check, with its symbols replaced", async () => {
  const { world, sam } = await books(
    { OTHER: "x" },
    [{ name: "R", routine: "post" }],
    post,
    table({ AMOUNT: { check: "small", value: 1 } }, { ...FIN, name: "A" }),
    routine("small", "return { rc: Number(p.value) <= 100 ? 0 : 1 };"),
  );
  await sam(
    "applyDefinitions",
    files(table({ BASE: "7", AMOUNT: "§BASE" }, SALES), network("ORDER", [CALL], { ...SALES, symbolTable: "T" })),
  );
  await sam("activate", ORDER);
  await world.pass("1m");
  expect(await texts(world, BOOK)).toContain("BOOKED 7");
});
