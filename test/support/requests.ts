/* A valid request for every operation, page and form. They address the network SALES/SECRETIVE, with the jobs A and B. */
import { table, yaml } from "./files.ts";

export const short = (path) =>
  path
    .replace("/runs/:owner/:network/:run", "RUN")
    .replace("RUN/jobs/:job", "JOB")
    .replace("/networks/:owner/:network", "NETWORK");

export const CALENDAR = { kind: "calendar", owner: "SALES", name: "C", workdays: ["mon"] };
export const NETWORK = { owner: "SALES", network: "SECRETIVE" };

const VALUES = {
  ...NETWORK,
  run: 1,
  job: "A",
  table: "T",
  calendar: "C",
  date: "2027-03-01",
  kind: "calendar",
  name: "GONE",
  id: 1,
  action: "hold",
  user: "other",
  granteeType: "user",
  grantee: "other",
  report: "accounting",
};
export const fill = (path, values) => path.replace(/:(\w+)/g, (_, key) => ({ ...VALUES, ...values })[key]);

export const INPUTS = {
  applyDefinitions: { files: [{ path: "c.yaml", text: yaml(CALENDAR) }] },
  saveDraft: { text: yaml({ ...CALENDAR, name: "GONE" }), version: "new", add: true, check: true },
  listDates: { from: "2027-01-01", to: "2027-01-31" },
  listStarts: { from: "2027-01-01", to: "2027-01-31" },
  moveActivation: { to: "+400d" },
  setRunTimeFrame: { deadline: "+9h" },
  setJobTimeFrame: { deadline: "+9h" },
  setConditions: { ...NETWORK, name: "C" },
  deleteConditions: { ...NETWORK, name: "C" },
  setActiveSymbols: { symbols: { X: "2" } },
  setMasterSymbols: { symbols: { X: "2" } },
  checkAnswers: { symbols: { X: "2" } },
  copySymbols: { toOwner: "SALES", toTable: "U", overwrite: true },
  copyDefinition: { toName: "COPY", overwrite: true },
  editJcl: { jcl: "echo b" },
  setResource: { quantity: 1 },
  allocateResource: { quantity: 1 },
  releaseResource: { owner: "SALES" },
  setJobVariable: { value: "1" },
  send: { to: "ANY", text: "hello" },
  writeLog: { text: "hello" },
  setCalendarDay: { workday: true },
  activation: { ...NETWORK, function: "H" },
  activate: { hold: true },
  setPassword: { password: "long enough" },
  settleJob: { as: "lost" },
  startForecast: { from: "2099-01-29", to: "2099-01-29" },
  setLanguage: { language: "en" },
};
const PATH_VALUES = { releaseResource: { name: "R" }, revokeToken: { id: "0".repeat(12) } };

export const PAGE_VALUES = {
  "/do/:name": { name: "steerJob" },
  "/reports/:name": { name: "accounting" },
  "/applications/:name": { name: "app" },
  "/messages/:name": { name: "EOR0930" },
  "/definitions/:kind": { kind: "symbols" },
  "/edit/:kind/:owner/:name": { kind: "symbols", name: "T" },
};

/** Each form with its fields and the route whose rights it has. */
export const FORMS = {
  "POST JOB/jcl": [{ text: "echo c", version: "old" }, "PUT JOB/jcl"],
  "POST NETWORK/activate": [{ hold: "yes" }, "POST NETWORK/runs"],
  "POST RUN/symbols": [{}, "PATCH RUN/symbols"],
  "POST /edit/:kind/:owner/:name": [
    { text: yaml(table({ X: "1" }, { owner: "SALES" })), version: "old" },
    "PATCH /symbols/:owner/:table",
  ],
  "POST /applications/:name": [{}, "POST /applications/:name"],
  "POST /forecast": [{ from: "2099-01-29", to: "2099-01-29" }, "POST /forecasts"],
  "POST /command": [{ line: "LOG SALES/SECRETIVE" }, "GET /log", true],
  "POST /do/:name": [{ ...NETWORK, run: 1, job: "B", action: "hold" }, "POST JOB/actions/:action"],
};

/** Every operation that needs a token. */
export async function operationsOf(daemon) {
  const { paths } = await (await fetch(`${daemon.url}/openapi.json`)).json();
  return Object.entries(paths).flatMap(([template, methods]) =>
    Object.entries(methods)
      .filter(([, { security }]) => security?.length !== 0)
      .map(([verb, { operationId }]) => ({
        name: operationId,
        method: verb.toUpperCase(),
        path: template.replace(/\{(\w+)\}/g, ":$1"),
      })),
  );
}

export function ask(daemon, token, { name, method, path }, values = {}, input = INPUTS[name] ?? {}) {
  const hasBody = method !== "GET" && method !== "DELETE";
  return fetch(
    `${daemon.url}${fill(path, { ...PATH_VALUES[name], ...values })}?${hasBody ? "" : new URLSearchParams(input)}`,
    {
      method,
      headers: { Authorization: `Bearer ${token}` },
      body: hasBody ? JSON.stringify(input) : undefined,
    },
  );
}
