/* Every name and value of the other owner has "hush" in it. Its work meets that of SALES wherever two owners' work can meet. */
import { expect, test } from "bun:test";
import { userInfo } from "node:os";
import { ACTIONS } from "../../src/http/console/actions.ts";
import { PAGES } from "../../src/http/console/console.tsx";
import { REPORT_NAMES } from "../../src/reports/index.ts";
import { Daemon } from "../support/binary.ts";
import { eventually, network, table, yaml } from "../support/files.ts";
import { ask, CALENDAR, FORMS, fill, INPUTS, NETWORK, operationsOf, PAGE_VALUES, short } from "../support/requests.ts";

const [OURS, THEIRS] = [{ owner: "SALES" }, { owner: "HUSHOWNER" }];
const dayIn = (days) => Temporal.Now.plainDateISO("UTC").add({ days }).toString();
const THIS_MONTH = { from: dayIn(0), to: dayIn(30) };
const SCHEDULE = { cron: "0 0 28 * *" };
const GATE = { condition: "+GATE", ref: "ABS", exclusive: true };
const WAITING = {
  B: { after: "A", inputs: { mailbox: "SALES" } },
  LOCKED: { resources: { R: 1 }, deadline: { at: "23:59", days: 1 } },
  EXCLUDED: { inputs: GATE },
  EXPECTANT: { inputs: { condition: "+LATER", ref: "ANY" } },
};
const ourNetwork = network(
  "SECRETIVE",
  [
    { name: "A", script: "echo a", outputs: "DONE" },
    ...Object.entries(WAITING).map(([name, more]) => ({ name, script: "true", ...more })),
  ],
  { ...OURS, schedule: SCHEDULE, symbolTable: "T" },
);
const called = (jobs) => network("CALLED", jobs, OURS);
const HOME = [
  { kind: "settings", extractAhead: "400d", grants: [{ ...OURS, submitUsers: userInfo().username }] },
  { kind: "resource", name: "R", quantity: 1 },
  { kind: "node", name: "far", type: "ssh", host: "127.0.0.1", port: 1 },
  CALENDAR,
  table({ X: "1" }, OURS),
  { kind: "member", ...OURS, name: "PART", text: "true" },
  ourNetwork,
  called([
    { name: "A", script: "true" },
    { name: "B", script: "true", resources: { R: 1 } },
  ]),
  network("STARTED", [{ name: "A", script: "false" }], OURS),
  { ...CALENDAR, ...THEIRS, name: "HUSHDAYS" },
  { kind: "schedule", ...THEIRS, name: "HUSHPLAN", weekdays: ["mon"] },
  { kind: "member", ...THEIRS, name: "HUSHPART", text: "echo hushtext" },
  table({ HUSHSYMBOL: "hushvalue" }, { ...THEIRS, name: "HUSHTABLE" }),
  network(
    "HUSHNET",
    [
      { name: "HUSHHOLDER", script: "sleep 100", resources: { R: 1 }, inputs: GATE, outputs: "+LATER" },
      { name: "HUSHCALLER", network: { ...OURS, name: "CALLED" }, inputs: { condition: "+OPEN", absent: true } },
      { name: "HUSHQUEUED", script: "true", resources: { R: 1 } },
      { name: "HUSHASKER", script: "true", inputs: { mailbox: "HUSHOWNER", text: "hush?" } },
      { name: "HUSHWAITER", script: "true", inputs: { ...NETWORK, condition: "LOCKED.OK", ref: "ANY" } },
      { name: "HUSHTAKER", script: "true", inputs: { ...NETWORK, condition: "DONE", ref: "ANY", destructive: true } },
      { name: "HUSHSERVER", script: "sleep 100", startService: { name: "HUSHSERVICE", readyAfter: "1s" } },
      {
        name: "HUSHFAILS",
        script: "#EOR-INCL MEMBER=PART LIBRARY=SALES\necho §HUSHSYMBOL; false",
        endOfJob: {
          notOk: [
            { activate: { ...OURS, network: "STARTED" } },
            { condition: "+FAILED" },
            { variable: "V", value: "1" },
            { message: "hushed", to: ["HUSHOWNER", "http://127.0.0.1:1/hush"] },
          ],
        },
      },
    ],
    { ...THEIRS, schedule: SCHEDULE, symbolTable: "HUSHTABLE", description: "hush" },
  ),
];

const THEIR_VALUES = {
  ...THEIRS,
  network: "HUSHNET",
  job: "HUSHHOLDER",
  table: "HUSHTABLE",
  calendar: "HUSHDAYS",
  user: "HUSHUSER",
};
const DEFINITIONS = [
  ...["SECRETIVE", "CALLED", "STARTED"].map((name) => ({ kind: "network", name })),
  { kind: "member", name: "PART" },
  { kind: "symbols", name: "T" },
  { kind: "calendar", name: "C" },
  { kind: "resource", owner: "SYSDBA", name: "R" },
  { kind: "user", name: "HUSHUSER" },
  { kind: "network", ...THEIRS, name: "HUSHNET" },
];
const ACTIONS_ON_JOBS = ["hold", "release", "skip", "cancel", "resubmit", "force-ok", "rerun", "deactivate"];
const RIGHTS = {
  ...Object.fromEntries(["users", "resources", "nodes", "mailboxes"].map((right) => [right, "delete"])),
  ...Object.fromEntries(["monitor", "special", "importExport", "reportPatterns"].map((right) => [right, "yes"])),
};

async function entangled() {
  const daemon = await Daemon.start(...HOME);
  await daemon.api("/definitions", {
    files: [{ path: "routines/app.js", text: 'export const application = { menu: "App" }; export default () => {};' }],
  });
  await daemon.addUser("HUSHUSER", THEIRS);
  await daemon.addUser("other", OURS);
  await daemon.put("/networks/HUSHOWNER/HUSHNET/grants/user/HUSHUSER", {});
  await daemon.api("/conditions", { name: "+GATE", absolute: true });
  await daemon.api("/networks/HUSHOWNER/HUSHNET/runs", {});
  await eventually(async () => (await daemon.api("/runs?network=STARTED")).runs[0]?.endedAt);
  await daemon.api("/networks/SALES/SECRETIVE/runs", {});
  await eventually(
    async () => (await daemon.api("/runs/HUSHOWNER/HUSHNET/1")).jobs.find(({ name }) => name === "HUSHTAKER").endedAt,
  );
  return { daemon, token: await daemon.addUser("SAM", { ...OURS, rights: RIGHTS }) };
}

/** The values for a path's parameters: each of the user's own objects, and the other owner's. */
async function targetsOf(daemon, token, path) {
  const ids = async (listing, key) => (await daemon.api(listing))[key].map(({ id }) => ({ id }));
  if (path.includes(":report") || path === "/reports/:name")
    return REPORT_NAMES.map((name) => ({ report: name, name }));
  if (path.includes("/activations/")) return ids("/activations", "activations");
  if (path.includes("/mail/")) return ids("/mail", "messages");
  if (path.includes("/outbox/")) return ids("/outbox", "entries");
  if (path.includes("/revisions/:id"))
    return Array.from({ length: HOME.length }, (_, id) => ({ ...DEFINITIONS[0], id: id + 1 }));
  if (path.includes(":kind")) return DEFINITIONS;
  if (path.includes("/nodes/")) return [{ node: "far" }];
  if (path.includes("/resources/")) return [{ name: "R" }];
  if (path.includes("/applications/")) return [{ name: "app" }];
  if (/\/forecasts?\/:/.test(path)) {
    const start = { name: "startForecast", method: "POST", path: "/api/v1/forecasts" };
    const { id } = await (await ask(daemon, token, start, {}, THIS_MONTH)).json();
    return [{ id, name: id }];
  }
  const jobs = [
    ...["A", ...Object.keys(WAITING)].map((job) => ({ job })),
    { network: "CALLED", job: "B" },
    { network: "STARTED" },
  ];
  const targets = [...jobs, THEIR_VALUES];
  return path.includes(":action")
    ? ACTIONS_ON_JOBS.flatMap((action) => targets.map((one) => ({ ...one, action })))
    : targets;
}

/** What an answer tells beyond the words of its request. */
function leaksIn(answer, request) {
  const asked = new Set(request.toLowerCase().match(/hush\w*/g));
  return [...answer.matchAll(/.{0,60}?(hush\w*).{0,40}/gi)].flatMap(([around, word]) =>
    asked.has(word.toLowerCase()) ? [] : `${request}: ${around}`,
  );
}

const MORE_INPUTS = {
  applyDefinitions: [
    called([{ name: "A", network: "SECRETIVE" }]),
    { ...ourNetwork, jobs: ourNetwork.jobs.slice(0, 2) },
  ].map((one) => ({
    files: [{ path: "n.yaml", text: yaml(one) }],
  })),
  startForecast: [THIS_MONTH],
  listStarts: [THIS_MONTH],
  releaseResource: [{}],
  setResource: [{ quantity: 0 }],
};

/** Of these, only refusals are read. Every other operation must succeed at least once, so a new one needs its input. */
const UNANSWERED = [
  "releaseResource confirmMail discardMessage allocateResource resetActiveSymbol resetMasterSymbol testRoutine",
  "acceptClock logonNode settleJob revokeToken revokeAccess releaseNetwork",
]
  .join(" ")
  .split(" ");

test("no operation shows a name or value of an owner out of reach", async () => {
  const { daemon, token } = await entangled();
  const operations = await operationsOf(daemon);
  const using = (...methods) => operations.filter(({ method }) => methods.includes(method));
  const [leaks, answered] = [[], new Set()];
  for (const operation of [...using("GET"), ...using("PUT", "PATCH", "POST"), ...using("DELETE"), ...using("GET")]) {
    const { name, path } = operation;
    const byPath = new Map((await targetsOf(daemon, token, path)).map((values) => [fill(path, values), values]));
    for (const [filled, values] of byPath)
      for (const input of [INPUTS[name] ?? {}, ...(MORE_INPUTS[name] ?? [])]) {
        const response = await ask(daemon, token, operation, values, input);
        if (response.ok) answered.add(name);
        leaks.push(...leaksIn(await response.text(), `${operation.method} ${filled}`));
      }
  }
  expect(leaks).toEqual([]);
  expect(operations.map(({ name }) => name).filter((name) => !answered.has(name))).toEqual(UNANSWERED);
});

test("no page or form shows a name or value of an owner out of reach", async () => {
  const { daemon, token } = await entangled();
  const [leaks, unanswered] = [[], []];
  const pages = Object.keys(PAGES).map((route) => route.split(" "));
  const using = (wanted) => pages.filter(([method]) => method === wanted);
  for (const [method, template] of [...using("GET"), ...using("POST")]) {
    const [form] = FORMS[`${method} ${short(template)}`] ?? [];
    const targets =
      template === "/do/:name" ? ACTIONS.map((name) => ({ name })) : await targetsOf(daemon, token, template);
    const paths = new Set([{}, ...targets].map((values) => fill(template, { ...PAGE_VALUES[template], ...values })));
    let isAnswered = false;
    for (const path of paths) {
      const response = await daemon.visit(token, path, form);
      // A form of an old version is shown again, with the status 409.
      isAnswered ||= response.status < 400 || response.status === 409;
      leaks.push(...leaksIn(`${await response.text()}\n${response.headers.get("Set-Cookie")}`, `${method} ${path}`));
    }
    if (!isAnswered) unanswered.push(`${method} ${template}`);
  }
  expect(leaks).toEqual([]);
  expect(unanswered).toEqual([]);
});

test("an administrator is told what the user is not", async () => {
  const { daemon, token } = await entangled();
  const why = { method: "GET", path: "/api/v1/runs/:owner/:network/:run/jobs/:job/why" };
  for (const job of ["LOCKED", "EXCLUDED", "EXPECTANT"]) {
    const told = async (reader) => (await ask(daemon, reader, why, { job })).text();
    expect(await told(daemon.token)).toContain("HUSHHOLDER");
    expect(await told(token)).toContain("a job of another owner");
  }
});
