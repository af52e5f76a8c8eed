import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { ACTIONS } from "../../src/http/console/actions.ts";
import { PAGES } from "../../src/http/console/console.tsx";
import { Daemon, ROOT } from "../support/binary.ts";
import { eventually, network, table } from "../support/files.ts";
import { ask, CALENDAR, FORMS, fill, INPUTS, operationsOf, PAGE_VALUES, short } from "../support/requests.ts";

/* What is expected is read from the manual, and nothing of it from the code. */

const rowsOf = (page) =>
  [...readFileSync(join(ROOT, "docs", page), "utf8").matchAll(/^\| (`.*) \|$/gm)].map(([, row]) =>
    ` ${row} `.split(/(?<!\\)\|/),
  );
const quoted = (cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, text]) => text);

const LEVELS = ["none", "read", "write", "delete"];
const rightRows = rowsOf("users.md").filter((row) => row.length === 4);
const column = (pick) =>
  Object.fromEntries(
    rightRows.flatMap((row) => quoted(row[0]).map((right) => [right, pick(row[1].trim(), row[2].trim())])),
  );
const ALL = column((operator) => (LEVELS.includes(operator) ? "delete" : "yes"));
const NOTHING = column((operator) => (LEVELS.includes(operator) ? "none" : "no"));
const DEFAULTS = {
  administrator: ALL,
  operator: column((operator) => operator),
  general: column((_, general) => general),
};

function holds(rights, need) {
  const [right, level] = need.split(":");
  return level ? LEVELS.indexOf(rights[right]) >= LEVELS.indexOf(level) : rights[right] === "yes";
}

const needsIn = (page) =>
  new Map(
    rowsOf(page)
      .filter((row) => row.length === 3)
      .flatMap(([routes, needs]) =>
        quoted(routes).map((route) => [route, { rights: quoted(needs), reach: /reach/.test(needs) }]),
      ),
  );

async function salesDaemon() {
  const daemon = await Daemon.start(
    { kind: "settings", extractAhead: "400d", grants: [{ owner: "SALES", submitUsers: userInfo().username }] },
    { kind: "resource", name: "R", quantity: 1 },
    CALENDAR,
    table({ X: "1" }, { owner: "SALES" }),
    network(
      "SECRETIVE",
      [
        { name: "A", script: "echo a" },
        { name: "B", after: "A", script: "true", inputs: { mailbox: "SALES" } },
      ],
      { owner: "SALES", schedule: { cron: "0 0 29 * *" }, symbolTable: "T" },
    ),
  );
  await daemon.api("/definitions", {
    files: [{ path: "routines/app.js", text: 'export const application = { menu: "App" }; export default () => {};' }],
  });
  await daemon.cli("activate", "SALES/SECRETIVE");
  await daemon.cli("sysout", "SALES/SECRETIVE/1/A", "--follow");
  const profiles = {
    administrator: { type: "administrator" },
    operator: { type: "operator", owner: "SALES" },
    general: { owner: "SALES" },
    stranger: { owner: "HR", rights: { ...ALL, users: "none", special: "no", routines: "no" } },
    probe: { owner: "SALES" },
  };
  const tokens = {};
  for (const [name, profile] of Object.entries(profiles)) tokens[name] = await daemon.addUser(name, profile);
  return { daemon, tokens, strangersRights: profiles.stranger.rights };
}

/** Tries one route as each kind of user, with just its documented rights, and with each of those a step too low. */
async function walk({ daemon, tokens, strangersRights }, route, { rights, reach }, request) {
  const wrong = [];
  const check = async (user, isAllowed, note = "") => {
    const response = await request(tokens[user]);
    const text = await response.text();
    const fits = isAllowed ? [200, 303, 307, 404, 409].includes(response.status) : response.status === 403;
    const leaks = user === "stranger" && isAllowed && text.includes("SECRETIVE");
    if (!fits || leaks) wrong.push(`${route} as ${user} ${note}: ${response.status} ${text.slice(0, 200)}`);
  };
  await check("stranger", !reach && rights.every((need) => holds(strangersRights, need)));
  for (const [type, held] of Object.entries(DEFAULTS))
    await check(
      type,
      rights.every((need) => holds(held, need)),
    );
  const exactly = Object.fromEntries(rights.map((need) => [need.split(":")[0], need.split(":")[1] ?? "yes"]));
  await daemon.put("/users/probe", { rights: { ...NOTHING, ...exactly } });
  await check("probe", true, "with no more");
  for (const [right, level] of Object.entries(exactly)) {
    await daemon.put("/users/probe", { rights: { ...ALL, [right]: LEVELS[LEVELS.indexOf(level) - 1] ?? "no" } });
    await check("probe", false, `without ${right}`);
  }
  return wrong;
}

test("every route has exactly its documented rights", async () => {
  const setting = await salesDaemon();
  const { daemon } = setting;
  const documented = needsIn("http-api.md");
  const [wrong, walked] = [[], new Set()];
  for (const operation of await operationsOf(daemon)) {
    const route = `${operation.method} ${short(operation.path.replace("/api/v1", ""))}`;
    const planned = operation.path.includes("/activations/") && (await daemon.api("/activations")).activations[0];
    const asUser = async (token) => {
      await daemon.put("/users/other", { rights: NOTHING, owner: "SALES" });
      return ask(daemon, token, operation, planned && { id: planned.id });
    };
    wrong.push(...(await walk(setting, route, documented.get(route), asUser)));
    walked.add(route);
  }
  expect(wrong).toEqual([]);
  expect([...documented.keys()].filter((route) => /^[A-Z]+ /.test(route) && !walked.has(route))).toEqual([]);
});

test("every action and report has its documented right", async () => {
  const setting = await salesDaemon();
  const as = (path, method) => (token) =>
    fetch(`${setting.daemon.url}/api/v1${path}`, { method, headers: { Authorization: `Bearer ${token}` } });
  const actions = {
    hold: "holdRelease",
    release: "holdRelease",
    cancel: "cancel",
    resubmit: "resubmit",
    rerun: "resubmit",
    "force-ok": "activeEndOfJob:write",
    skip: "activeJobs:write",
    deactivate: "activeJobs:delete",
  };
  const wrong = [];
  for (const [action, right] of Object.entries(actions))
    wrong.push(
      ...(await walk(
        setting,
        action,
        { rights: [right], reach: true },
        as(`/runs/SALES/SECRETIVE/1/jobs/B/actions/${action}`, "POST"),
      )),
    );
  const reports = rowsOf("reports.md").filter(([names]) => !/`(report|xref)`/.test(names));
  for (const [names, second] of reports) {
    const own = quoted(second).filter((word) => word.split(":")[0] in ALL);
    const isReport = own[0]?.startsWith("report");
    for (const name of quoted(names)) {
      const path = `/reports/${isReport ? "" : "xref-"}${name}`;
      wrong.push(
        ...(await walk(setting, name, { rights: isReport ? own : ["crossReferences", ...own] }, as(path, "GET"))),
      );
    }
  }
  expect(wrong).toEqual([]);
  expect(reports.length).toBe(14);
});

test("every page and form of the console has exactly its documented rights", async () => {
  const setting = await salesDaemon();
  const { daemon } = setting;
  const [pages, routes] = [needsIn("console.md"), needsIn("http-api.md")];
  const wrong = [];
  // Those that the walk itself starts may still be under way, and push older ones out.
  const newForecast = () => eventually(() => daemon.api("/forecasts", INPUTS.startForecast).catch(() => false));
  for (const [method, template] of Object.keys(PAGES).map((route) => route.split(" "))) {
    const route = `${method} ${short(template)}`;
    const values = template === "/forecast/:name" ? { name: (await newForecast()).id } : PAGE_VALUES[template];
    const path = fill(template, values);
    const [form, like, reach] = FORMS[route] ?? [];
    const needs = method === "GET" ? pages.get(short(template)) : { ...routes.get(like), ...(reach && { reach }) };
    wrong.push(...(await walk(setting, route, needs, (token) => daemon.visit(token, path, form))));
    const anonymous = await daemon.visit("none", path, form);
    expect([route, anonymous.status, anonymous.headers.get("Location")]).toEqual([
      route,
      303,
      expect.stringMatching(/^\/login/),
    ]);
    if (method === "GET")
      expect([route, (await daemon.visit(daemon.token, path)).status]).toEqual([
        route,
        route.includes("/new/") ? 303 : 200,
      ]);
  }
  expect(wrong).toEqual([]);
});

test("a form from another origin is refused, and the console's cookie does not open the API", async () => {
  const daemon = await Daemon.start();
  const forms = [
    ...Object.keys(PAGES).flatMap((route) => (route.startsWith("POST") ? fill(route.slice(5)) : [])),
    ...ACTIONS.map((name) => `/do/${name}`),
    "/login",
    "/logout",
  ];
  const foreign = [
    { Origin: "http://elsewhere.example" },
    { Origin: "http://127.0.0.1:1" },
    { Origin: "null" },
    { Origin: daemon.url, "Sec-Fetch-Site": "same-site" },
    {},
  ];
  for (const path of forms)
    for (const headers of foreign)
      expect([path, (await daemon.visit(daemon.token, path, {}, headers)).status]).toEqual([path, 403]);
  expect((await daemon.visit(daemon.token, "/api/v1/monitor/hold", {})).status).toBe(401);
  expect((await daemon.api("/status")).held).toBe(false);

  const own = await daemon.visit(daemon.token, "/do/holdMonitor", { back: "//elsewhere.example" });
  expect([own.status, own.headers.get("Location"), (await daemon.api("/status")).held]).toEqual([303, "/", true]);
});
