import { seededRandom } from "./files.ts";

const PIECES = [
  "OWNER=x",
  " JOB=NETWORK= ",
  "END-OBJECT",
  "\nEND-OBJECT\n",
  "\nOBJECT=JOB-MASTER\n",
  "/* c",
  "\n* star",
  '"',
  '""',
  "'",
  "H'0A'",
  "\\",
  "\t",
  "  ",
  "\n",
  "ü€😀",
  "(NONE)",
  "MODE=DELETE",
  "0010",
  "- a: b",
  "# x",
  "long ".repeat(70),
  "ä".repeat(130),
  "\u2028",
  "\x1b",
];

/** Valid definitions of every kind, full of text that looks like syntax. */
export function randomDefinitions(seed) {
  const random = seededRandom(seed);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const maybe = (value) => pick(value, undefined);
  const some = (...items) => items.filter(() => random() < 0.6);
  const text = () =>
    `${pick("", " ", "a")}${Array.from({ length: pick(1, 2, 5) }, () => pick(...PIECES)).join("")}x${pick("", "\n", " ")}`;
  const line = () => text().replace(/\n/g, " ").slice(0, 150).toWellFormed();
  const owner = pick("SALES", "Hr-2");
  const days = () => [
    "2027-03-01",
    ...some({ date: "2027-05-06", name: text() }, { from: "2027-12-24", to: "2027-12-26" }, "2028-02-29"),
  ];
  const actions = () =>
    some(
      { condition: "DONE" },
      { symbol: "S", value: line() },
      { message: text(), to: pick("OPS", ["a@example.com", "OPS"]) },
      { activate: { network: "OTHER", set: { A: pick("1", ["1", "2"], []), B: line() } } },
      { routine: "check" },
      { sysout: "log" },
      { copySysout: { node: maybe("db1"), file: line() } },
    );
  const job = (name, after) => ({
    name,
    description: maybe(text()),
    ...pick(
      { script: text() },
      { script: text() },
      { macro: `${text()}\n` },
      { command: pick(["true"], ["echo", text(), ""]) },
      { data: { file: "out", text: text() } },
      { scriptFile: "/x y.sh" },
    ),
    after: pick(after, [], undefined),
    inputs: maybe(
      some(
        { file: line(), absent: pick(true, false) },
        {
          condition: "+G",
          ref: "DAT-1",
          onlyOn: { dates: ["2027-03-01", { date: "2027-03-02", onHoliday: "after" }] },
        },
        { mailbox: "OPS", text: text() },
        { variable: "V", value: pick("", "1.10"), op: "NE" },
      ),
    ),
    outputs: maybe(["OUT", { condition: "+G", reset: true }]),
    node: pick(undefined, "146", "hpc", "any"),
    resources: maybe({ DB: pick(1, 0.25, { hold: "run" }) }),
    env: pick(undefined, {}, { A: text(), B_2: "" }),
    retry: pick(undefined, 2, { limit: 3, wait: "1m" }),
    deadline: pick(undefined, "23:59:30", "9:05", { at: "06:00", days: 1 }),
    exceptOn: pick(undefined, "MONTHLY", { workdays: { week: [1, -1] }, calendar: "BANK" }),
    endOfJob: maybe({
      maxExitCode: maybe(4),
      checks: some(
        { sysout: line(), means: "ok", actions: actions() },
        { exitCode: 8, op: ">" },
        { routine: "check", actions: actions() },
      ),
      ok: maybe(actions()),
    }),
    log: maybe({ messages: ["IEF", { code: "ORA", containing: some("a", "b") }] }),
  });
  const jobs = () => [
    job("A", []),
    job("b-2", ["A"]),
    job("OWNER", ["A", "b-2"]),
    { name: "COPY", transfer: { from: { node: "db1", file: line() }, to: { file: line() } } },
    { name: "SUB", network: { name: "OTHER", set: maybe({ X: text() }) } },
  ];
  return [
    {
      kind: "routine",
      name: "check",
      language: pick("js", "ts"),
      source: `export default () => { console.log(${JSON.stringify(text())}); };\n\n`,
    },
    {
      kind: "settings",
      maxRunningJobs: pick(1, 500),
      grants: maybe([{ owner: "X", read: ["/a", "/b c"], processes: true }, { owner: "Y" }]),
      messageCodes: maybe([{ code: line(), severity: 8 }]),
      defaults: maybe({ env: { TZ: "UTC" }, unix: { killAfter: "1m" } }),
    },
    {
      kind: "node",
      name: "db1",
      number: 146,
      type: "ssh",
      host: "db1.example.com",
      identityFile: maybe("/a b/id"),
      description: maybe(text()),
    },
    {
      kind: "node",
      name: "hpc",
      type: "slurm",
      via: "db1",
      spool: "/shared/x",
      slurm: maybe({ cpus: 2, memory: "4G", time: "2h" }),
    },
    {
      kind: "node",
      name: "vse",
      type: "command",
      programs: { submit: ["q", text()], status: ["q"], cancel: ["q", ""], output: ["o"] },
      submitsOnce: maybe(true),
    },
    { kind: "node", name: "any", type: "group", members: pick(["db1"], ["146", "local"]), choose: maybe("least-busy") },
    { kind: "resource", name: "DB", quantity: pick(10, 100, 1234.5, 2.05), description: maybe(text()) },
    {
      kind: "calendar",
      owner: pick(owner, "SYSDBA"),
      name: "BANK",
      workdays: pick(undefined, ["mon"], ["tue", "sat"]),
      holidays: maybe(days()),
      extraWorkdays: maybe([]),
    },
    {
      kind: "schedule",
      owner,
      name: "MONTHLY",
      ...pick({ cron: "0 3 L * *" }, { days: [1, -1], at: ["02:30", "14:00:05"], exclude: days() }),
    },
    { kind: "member", owner, name: "M", [pick("text", "macro")]: text() },
    {
      kind: "symbols",
      owner,
      name: "T",
      symbols: {
        A: text(),
        LIST: [text(), "", "0010"],
        ONE: ["1"],
        NONE: [],
        BLANK: "",
        BARE: {},
        N: { format: "N", value: "1.1000", min: "0.5", prompt: "always" },
        PW: { secret: true, value: "open-sesame" },
      },
    },
    { kind: "symbols", owner, name: "T", version: "v1.0", validTo: "2027-12-31", symbols: {} },
    { kind: "network", owner, name: "OTHER", jobs: [{ name: "A", dummy: true }] },
    {
      kind: "network",
      owner,
      name: "N",
      description: maybe(text()),
      symbolTable: "T",
      hold: maybe(text()),
      schedule: pick(undefined, "MONTHLY", { workdays: [1], calendar: "BANK", at: "01:00" }),
      submitGroup: maybe("staff"),
      jobs: jobs(),
    },
    { kind: "network", owner, name: "N", version: "2028", validFrom: "2028-01-01", jobs: jobs() },
  ];
}
