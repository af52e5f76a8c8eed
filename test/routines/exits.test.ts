import { expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const exits = (given) => ({ kind: "settings", exits: given });
const NET = network(
  "N",
  [{ name: "A", script: "echo §WHO", endOfJob: { ok: [{ message: "done", to: ["OPS", "a@example.com"] }] } }],
  { symbolTable: "T" },
);
const WHO = table({ WHO: "table" });

test("the activation exit sets symbols before any JCL is generated", async () => {
  const exit = routine("exit", "await api.symbols.set({ symbols: { WHO: p.origin + '-' + p.activatedBy } });");
  const world = await World.running([exits({ activation: "exit" }), exit, WHO, NET]);
  expect(world.started[0].launch.script).toBe("echo manual-admin");
});

test.each([
  ["activation", "return { rc: 1, text: 'frozen' };", "refused by the activation exit, routine exit (rc 1: frozen)"],
  ["activation", "throw new Error('broken');", "routines/exit.js:2: broken"],
  ["submission", "return { rc: 1, text: 'frozen' };", "refused by the submission exit"],
  ["submission", "return { jlc: 'x' };", "return nothing, or { rc, text, jcl }"],
])("when the %s exit does %j, nothing starts", async (place, body, text) => {
  const world = await World.running([exits({ [place]: "exit" }), routine("exit", body), WHO, NET], "1m");
  expect([world.order, await world.job("N/1/A")]).toMatchObject([
    [],
    { state: "not-ok", message: expect.stringContaining(text) },
  ]);
});

test("a run whose activation exit a crash cut short gets it again", async () => {
  const world = await World.with(exits({ activation: "exit" }), routine("exit", ""), WHO, NET);
  world.monitor.sandbox.call = () => Promise.resolve(world.stop()).then(() => ({ value: undefined, output: [] }));
  await world.activate("N");
  expect(world.order).toEqual([]);
  await world.restart();
  expect(world.order).toEqual(["A"]);
});

test("the submission exit changes each attempt's script, and leaves the active JCL alone", async () => {
  const exit = routine("exit", "return { jcl: `# attempt ${p.attempt}\\n${p.jcl}` };");
  const jobs = [
    { name: "A", script: "x", retry: 1 },
    { name: "B", script: "y" },
  ];
  const world = await World.running(
    [{ ...exits({ submission: "exit" }), maxRunningJobs: 1 }, exit, network("N", jobs)],
    "1m",
    { A: [1] },
  );
  expect(world.started.map(({ launch }) => launch.script)).toEqual([
    "# attempt 1\nx",
    "# attempt 2\nx",
    "# attempt 1\ny",
  ]);
});

test("the message exit rewrites or suppresses a message, and may send its own", async () => {
  const body =
    "if (p.to !== 'OPS') return { rc: 1 }; await api.messages.send({ to: 'AUDIT', text: 'seen' }); return { message: { text: '[prod] ' + p.message.text.slice(0, 4) } };";
  const world = await World.running([exits({ message: "exit" }), routine("exit", body), WHO, NET], "1m");
  expect([world.sent, (await world.call("listMail")).messages]).toMatchObject([
    [],
    [{ mailbox: "OPS", text: "[prod] done" }, { mailbox: "AUDIT" }],
  ]);
});

test("a message exit that fails does not cost the message", async () => {
  const world = await World.running([exits({ message: "exit" }), routine("exit", "throw 1;"), WHO, NET], "1m");
  expect([world.sent.length, (await world.log({ code: "JNT6001" })).length]).toEqual([1, 2]);
});

test("routines import each other, in either language, and an error names the file that it is in", async () => {
  const library = {
    routine: "Lib.ts",
    source: "export enum Rc { Ok, Bad = 8 }\nexport function boom(): never {\n  throw new Error('inside');\n}",
  };
  const user = {
    routine: "user.js",
    source: 'import { Rc, boom } from "./lib.ts";\nexport default (p) => (p.boom ? boom() : { rc: Rc.Bad });',
  };
  const world = await World.with(library, user);
  expect((await world.call("testRoutine", { name: "user" })).reply.rc).toBe(8);
  expect((await world.call("testRoutine", { name: "user", parameters: { boom: true } })).failure).toBe(
    "routines/Lib.ts:3: inside",
  );
  for (const [source, text] of [
    ['import "./gone";', "cannot import ./gone"],
    ['import { nope } from "./lib";', "nope"],
    ['import "node:fs";', "cannot import node:fs"],
  ]) {
    expect((await world.apply({ routine: "bad.js", source }).catch((error) => error)).faults).toMatchObject([
      { text: expect.stringContaining(text) },
    ]);
  }
});
