import { expect, test } from "bun:test";
import { throttleOf } from "../../src/operations/users/login.ts";
import { actorOfToken } from "../../src/operations/users/tokens.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { confining, files, outcome } from "./support.ts";

const JOB = { name: "A", script: "echo a" };
const SALES = { owner: "SALES", network: "N" };
const sales = (jobs = [JOB], more = {}) => network("N", jobs, { owner: "SALES", ...more });

test.each([
  [[], "forbidden forbidden forbidden forbidden"],
  [["read"], "done forbidden forbidden forbidden"],
  [["operate"], "done done forbidden forbidden"],
  [["write"], "done forbidden done forbidden"],
  [["delete"], "done forbidden forbidden done"],
])("a grant of %j allows just that, on that network alone", async (access, expected) => {
  const world = await World.with(confining("SALES"), sales(), network("OTHER", [JOB], { owner: "SALES" }));
  await world.call("activate", SALES);
  await world.call("activate", { ...SALES, network: "OTHER" });
  await world.pass("1m");
  const guest = await world.user("GUEST", { owner: "HR" });
  if (access.length > 0) await world.call("grantAccess", { ...SALES, granteeType: "owner", grantee: "hr", access });
  const seen = (await guest("listRuns")).runs.concat((await guest("listLog")).entries).map((one) => one.network);
  expect([...new Set(seen)]).toEqual(access.length > 0 ? ["N"] : []);
  expect(await outcome(guest("showRun", { ...SALES, network: "OTHER", run: 1 }))).toBe("forbidden");
  expect(await outcome(guest("grantAccess", { ...SALES, granteeType: "owner", grantee: "X" }))).toBe("forbidden");
  expect(
    [
      await outcome(guest("readSysout", { ...SALES, run: 1, job: "A" })),
      await outcome(guest("steerRun", { ...SALES, run: 1, action: "rerun" })),
      await outcome(guest("applyDefinitions", files(sales([{ ...JOB, script: "echo b" }])))),
      await outcome(guest("deleteDefinition", { kind: "network", owner: "SALES", name: "N" })),
    ].join(" "),
  ).toBe(expected);
});

test("linked owners and SYSDBA widen the reach, and a copied profile is the same", async () => {
  const world = await World.with(sales(), network("M", [JOB], { owner: "HR" }), network("O", [JOB]));
  const listed = async (user) => (await user("listNetworks")).networks.map((one) => one.network).join();
  expect(await listed(await world.user("A", { owner: "HR", owners: "sales", rights: { cancel: "no" } }))).toBe("M,N");
  expect(await listed(await world.user("B", { owners: "SYSDBA" }))).toBe("O,M,N");
  await world.user("C", { profileOf: "A" });
  expect(await world.call("showUser", { user: "C" })).toEqual({
    ...(await world.call("showUser", { user: "A" })),
    name: "C",
  });
});

test.each([
  [{ ...JOB, script: "echo b" }, "jcl:write"],
  [{ ...JOB, description: "new" }, "descriptions:write"],
  [{ ...JOB, inputs: { file: "x" } }, "prerequisites:write"],
  [{ ...JOB, retry: 2 }, "endOfJob:write"],
  [{ ...JOB, timeout: "1h" }, "jobs:write"],
])("changing a job to %j needs %s", async (job, right) => {
  const world = await World.with(confining("SALES"), sales());
  const readOnly = Object.fromEntries(
    ["networks", "jobs", "jcl", "descriptions", "prerequisites", "endOfJob"].map((key) => [key, "read"]),
  );
  const user = await world.user("U", { owner: "SALES", rights: readOnly });
  await expect(user("applyDefinitions", files(sales([job])))).rejects.toThrow(`lacks the right ${right}`);
  await world.user("U", { rights: { [right.split(":")[0]]: "write" } });
  expect((await user("applyDefinitions", files(sales([job])))).definitions[0].result).toBe("changed");
});

test.each([
  ["a network of an owner without submit users", network("X", [JOB], { owner: "FREE" })],
  ["its symbols", table({ X: "$(id)" }, { owner: "FREE", name: "A" })],
  ["its members", { kind: "member", owner: "FREE", name: "M", text: "id" }],
  ["a call of its network", sales([{ name: "A", network: { owner: "FREE", name: "N" } }])],
  ["an activation out of reach", sales([{ ...JOB, endOfJob: { ok: { activate: { owner: "HR", network: "N" } } } }])],
  ["a member out of reach", sales([{ name: "A", script: "#EOR-INCL LIBRARY=HR MEMBER=M" }])],
  ["a secret from the daemon's files", table({ X: { file: "/etc/shadow" } }, { owner: "SALES" })],
  ["more accounts", confining("SALES", "HR", "FREE")],
])("a general user cannot define %s", async (_, document) => {
  const world = await World.with(
    confining("SALES", "HR"),
    network("N", [JOB], { owner: "FREE" }),
    network("N", [JOB], { owner: "HR" }),
    { kind: "member", owner: "HR", name: "M", text: "x" },
  );
  const user = await world.user("U", { owner: "SALES", owners: "FREE", rights: { defaults: "write" } });
  expect(await outcome(user("applyDefinitions", files(document)))).toBe("forbidden");
});

test("active JCL of the daemon's own jobs is mended by operators, and not by general users", async () => {
  const world = await World.running(network("N", [{ name: "A", script: "exit 1" }]), "1m");
  const edit = { owner: "DEFAULT", network: "N", run: 1, job: "A", jcl: "id" };
  expect(await outcome((await world.user("G"))("editJcl", edit))).toBe("forbidden");
  expect(await outcome((await world.user("O", { type: "operator" }))("editJcl", edit))).toBe("done");
});

test("a confined owner's job gets the first account, and its webhooks need a granted host", async () => {
  const settings = {
    kind: "settings",
    grants: [{ owner: "DEFAULT", submitUsers: ["batch", "erp"], hosts: "hooks.example" }],
  };
  const ok = { message: "x", to: ["https://hooks.example/a", "https://inner.example/a"] };
  const world = await World.running([settings, network("N", [{ ...JOB, endOfJob: { ok } }])], "1m");
  expect(world.started[0].launch.submitUser).toBe("batch");
  expect(world.sent.map(({ to }) => to)).toEqual(["https://hooks.example/a"]);
});

test("whoever manages users gains nothing by it", async () => {
  const world = new World();
  await world.user("BOSS", { type: "administrator" });
  const clerk = await world.user("CLERK", { owner: "HR", rights: { users: "delete" } });
  const attempts = [
    ["saveUser", { user: "CLERK", type: "administrator" }],
    ["saveUser", { user: "CLERK", owners: "SYSDBA" }],
    ["saveUser", { user: "CLERK", mailboxes: "BOARD" }],
    ["saveUser", { user: "NEW", owner: "HR", rights: { routines: "yes" } }],
    ["saveUser", { user: "NEW", profileOf: "BOSS" }],
    ["createToken", { user: "BOSS" }],
    ["setPassword", { user: "BOSS", password: "long enough" }],
    ["deleteUser", { user: "BOSS" }],
  ];
  for (const [name, input] of attempts)
    expect([input, await outcome(clerk(name, input))]).toEqual([input, "forbidden"]);
  expect(await outcome(clerk("saveUser", { user: "NEW", owner: "HR" }))).toBe("done");
});

test("a request is confirmed by the users of its mailbox, not by the job's owner", async () => {
  const world = await World.running(network("N", [{ ...JOB, inputs: { mailbox: "BOARD" } }]));
  const [author, board] = [await world.user("AUTHOR"), await world.user("MEMBER", { owner: "HR", mailboxes: "board" })];
  expect([(await author("listMail")).messages.length, (await board("listMail")).messages.length]).toEqual([0, 1]);
  expect(await outcome(author("confirmMail", { id: 1 }))).toBe("forbidden");
  await board("confirmMail", { id: 1 });
  expect(world.order).toEqual(["A"]);
});

test("failed logins are slowed, for unknown users alike, and tokens expire", async () => {
  const world = new World();
  await world.user("U");
  await world.call("setPassword", { user: "U", password: "correct horse" });
  const logIn = (user, password) => throttleOf(world.monitor).logIn({ user, password }, "here");
  for (const user of ["U", "NOBODY"]) {
    for (let n = 0; n < 5; n++) await expect(logIn(user, "wrong")).rejects.toThrow("is wrong");
    await expect(logIn(user.toLowerCase(), "correct horse")).rejects.toThrow("try again in 2 s");
  }
  await world.pass("2s");
  await expect(logIn("U", "wrong")).rejects.toThrow("is wrong");
  await expect(logIn("U", "correct horse")).rejects.toThrow("try again in 4 s");
  await world.pass("4s");

  const tokens = [await logIn("U", "correct horse"), await world.call("createToken", { user: "U", expiresIn: "1d" })];
  const valid = () => tokens.map(({ token }) => actorOfToken(world.monitor, token)?.name);
  expect(valid()).toEqual(["U", "U"]);
  await world.pass("12h");
  expect(valid()).toEqual([undefined, "U"]);
  await world.pass("12h");
  expect(valid()).toEqual([undefined, undefined]);
});

test("changing one's password needs the present one, and ends the sessions", async () => {
  const world = new World();
  const user = await world.user("U");
  await user("setPassword", { user: "U", password: "correct horse" });
  const { token } = await throttleOf(world.monitor).logIn({ user: "U", password: "correct horse" }, "here");
  await expect(user("setPassword", { user: "U", password: "battery staple" })).rejects.toThrow("is wrong");
  await user("setPassword", { user: "U", password: "battery staple", current: "correct horse" });
  expect(actorOfToken(world.monitor, token)).toBeUndefined();
});

test("an application has its form checked, and the rights of the user who calls it", async () => {
  const form =
    '[{ name: "count", type: "number", required: true }, { name: "day", type: "date" }, { name: "mode", choices: ["a", "b"], default: "a" }]';
  const app = routine(
    "app",
    'await api.runs.activate({ network: "N" }); return { columns: ["x", "y", "z"], rows: [[p.input.count + 1, p.input.day ?? null, p.input.mode]] };',
  );
  const world = await World.with(network("N", [JOB]), {
    ...app,
    source: `export const application = { menu: "Start", form: ${form} };\n${app.source}`,
  });
  const call = (user, input) => user("runApplication", { name: "APP", input });
  const user = await world.user("U");
  expect((await call(user, { count: "2", day: "31.03.2027" })).rows).toEqual([[3, "2027-03-31", "a"]]);
  expect((await call(user, { count: "0", day: "", mode: "B" })).rows).toEqual([[1, null, "b"]]);
  await expect(call(user, { count: "x", mode: "c" })).rejects.toThrow(/count: .*not a number.*mode: /);
  await expect(call(user, {})).rejects.toThrow('"count" is missing');
  await expect(call(await world.user("V", { rights: { activate: "no" } }), { count: "1" })).rejects.toThrow(
    "V lacks the right activate",
  );
  const faulty = world.apply({
    routine: "bad.js",
    source: "export default () => {};\n\nexport const application = { mneu: 'x' };",
  });
  expect((await faulty.catch((error) => error.faults))[0]).toMatchObject({
    line: 3,
    text: expect.stringContaining('did you mean "menu"'),
  });
});
