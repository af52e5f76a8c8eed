import { expect, test } from "bun:test";
import { completions, runDirectCommand } from "../../src/direct/commands.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

async function afterANight() {
  const world = await World.with(
    { kind: "settings", timezone: "UTC" },
    { kind: "resource", name: "DB", quantity: 1 },
    { kind: "member", name: "M", text: "echo m" },
    table({ LEDGER: "main", PW: { secret: true, value: "main-secret" } }),
    routine("rows", ""),
    network(
      "N",
      [
        {
          name: "LAST",
          after: ["FIRST", "FAILS"],
          script: "true",
          deadline: "13:30",
          inputs: { condition: "NOBODY-SETS", network: "DAILY" },
        },
        {
          name: "FIRST",
          script: "sleep 5m\n#INCLUDE M",
          resources: { DB: 1 },
          endOfJob: { checks: { routine: "rows" } },
        },
        { name: "FAILS", after: "FIRST", script: "exit 8" },
        { name: "BROKEN", script: "echo §GONE" },
      ],
      { symbolTable: "T" },
    ),
    network("DAILY", [{ name: "A", dummy: true, description: "Nothing" }], {
      schedule: { cron: "0 13 * * *" },
      catchUp: "none",
    }),
  );
  await world.activate("N");
  await world.pass("10m");
  await world.restart("2h");
  return world;
}

test.each([
  ["ended-ok", {}, ["Job"], ["FIRST"]],
  ["ended-not-ok", {}, ["Job", "Message"], ["FAILS Ended not ok: exit code 8"]],
  ["ended-not-ok", { from: "2027-03-02" }, ["Job"], []],
  ["not-started", { to: "2027-03-01" }, ["Job", "Code"], ["BROKEN EOR4513"]],
  ["not-activated", {}, ["Network"], ["DAILY"]],
  ["accounting", { job: "FI*" }, ["Job", "Elapsed"], ["FIRST 300000"]],
  [
    "description",
    { network: "DAILY" },
    ["Job", "Type", "Description", "Schedule"],
    ["A dummy Nothing cron: 0 13 * * *"],
  ],
  ["details", { job: "FAILS" }, ["Prerequisites", "JCL"], ["after: FIRST exit 8"]],
  [
    "job-flow",
    { network: "N" },
    ["Level", "Job", "After"],
    ["1 FIRST", "1 BROKEN", "2 FAILS FIRST", "3 LAST FIRST, FAILS"],
  ],
  [
    "schedule",
    { from: "2027-03-05", to: "2027-03-06" },
    ["Start"],
    ["2027-03-05T13:00:00.000Z", "2027-03-06T13:00:00.000Z"],
  ],
  ["xref-routines", {}, ["Object", "Job", "Place"], ["routine rows FIRST endOfJob.checks.routine"]],
  ["xref-tables", { search: "T" }, ["Used by"], ["network DEFAULT/N"]],
  ["xref-resources", {}, ["Object", "Job"], ["resource DB FIRST"]],
  ["xref-symbols", { search: "MAIN" }, ["Symbol", "Value"], ["LEDGER main"]],
  ["xref-jcl", { search: "sleep" }, ["Job", "Includes"], ["FIRST M"]],
  ["xref-nodes", { job: "LAST" }, ["Node", "Job"], ["local LAST"]],
  ["xref-undefined", {}, ["Object", "Job"], ["condition DEFAULT/DAILY/NOBODY-SETS LAST"]],
])("the report %s of %j", async (report, selection, shown, expected) => {
  const { columns, rows } = await (await afterANight()).call("report", { report, ...selection });
  const places = shown.map((name) => columns.findIndex((column) => column.name === name));
  expect(
    rows.map((row) =>
      places
        .map((place) => row[place])
        .join(" ")
        .trim(),
    ),
  ).toEqual(expected);
});

test("a report refuses what it would ignore, and says when it is cut short", async () => {
  const world = await afterANight();
  await expect(world.call("report", { report: "job-flow", from: "2027-03-01" })).rejects.toThrow("takes no from");
  await expect((await world.user("U"))("report", { report: "accounting", network: "N*" })).rejects.toThrow(
    "reportPatterns",
  );
  expect(await world.call("report", { report: "description", limit: 4 })).toMatchObject({
    more: true,
    rows: { length: 4 },
  });
  expect((await world.call("report", { report: "description", limit: 5 })).more).toBe(false);
});

test("the overview has what failed, is late and was missed; the calendar follows operators", async () => {
  const world = await afterANight();
  expect(await world.call("overview")).toMatchObject({
    jobs: { "not-ok": 2, waiting: 1, ok: 1 },
    lateJobs: 1,
    missedStarts: [{ network: "DAILY" }],
  });
  const [{ id }] = (await world.call("listActivations")).activations;
  await world.call("moveActivation", { id, to: "2027-03-03 09:00" });
  const { starts } = await world.call("listStarts", { from: "2027-03-01", to: "2027-03-04" });
  expect(starts.map(({ firstAt, count }) => `${firstAt.slice(5, 16)} ${count}`)).toEqual([
    "03-03T09:00 2",
    "03-04T13:00 1",
  ]);
  await world.steer("N/1", "deactivate");
  await world.call("pauseSchedule", { owner: "DEFAULT", network: "DAILY" });
  await world.pass("25h");
  expect(await world.call("overview")).toMatchObject({ jobs: { "not-ok": 0 }, lateJobs: 0, missedStarts: [] });
});

async function talking(profile) {
  const world = await afterANight();
  const [client, session] = [await world.user("U", profile), {}];
  const say = async (line) => {
    const answer = await runDirectCommand(client, session, line);
    return answer.sheet?.rows.map((row) => row.join(" ")).join("\n") ?? answer.text ?? answer;
  };
  return { say, complete: (line) => completions(client, session, line) };
}

test("direct commands take abbreviations in any case, and remember the network", async () => {
  const { say, complete } = await talking({ type: "administrator" });
  expect(await say("li Jo daily")).toBe("DEFAULT DAILY A dummy Nothing");
  expect(await say("ed jpr A")).toEqual({
    kind: "edit",
    draft: { kind: "network", owner: "DEFAULT", name: "daily", job: "A", part: "description" },
  });
  await say("set act n");
  expect((await say("list act n")).match(/N\/1\/\w+/g)).toEqual(["N/1/FAILS", "N/1/BROKEN"]);
  expect(await say("list eoj first")).toBe("DEFAULT N FIRST routine: rows means not-ok");
  await say("add cond READY");
  expect(await say("list cond RE*")).toContain("DEFAULT N READY");
  expect(await say('log n search="exit code 8" code=JNT*')).toMatch(
    /^\S+ monitor JNT4011 DEFAULT\/N\/1\/FAILS [^\n]*$/,
  );
  expect(await say("xref sym search=ledg")).toBe("DEFAULT/T LEDGER main");
  await say("stat mon hold");
  expect(await say("status")).toContain("State held");
  await say("set owner HR");
  expect(await say("list networks")).toBe("");
  expect([await complete("li n"), await complete("list jobs default/d"), await complete("set mailbox ")]).toEqual([
    ["NETWORKS", "NODES"],
    ["DEFAULT/DAILY"],
    ["ON", "OFF"],
  ]);
});

test.each([
  ["l networks", '"l" could be any of: LIST, LOG'],
  ["list n", "could be any of: NETWORKS, NODES"],
  ["list", "LIST goes on with one of USERS"],
  ["launch node 1", "is not one of: ACTIVITY"],
  ["logon node 1", "lacks the right nodes:write"],
  ["tech now", "write it as TECH"],
  ["edit jcl A", "name a network"],
  ["list networks A*>", "is not a name, or a pattern"],
  ["set owner HR", "may not work with objects of owner HR"],
  ["list users", "lacks the right users:read"],
  ["help msg EOR0000", "was not found"],
])("%s is refused", async (line, reason) => {
  await expect((await talking()).say(line)).rejects.toThrow(reason);
});

test("LOGON NODE names a node that does not exist, to those who may log on", async () => {
  const { say } = await talking({ type: "administrator" });
  await expect(say("logon node 1")).rejects.toThrow("The node 1 was not found");
});

test("SET LANGUAGE turns refusals, the log, jobs' messages, reports and HELP MSG to German", async () => {
  const { say } = await talking();
  const lines = [
    "help msg eor0930",
    "log n code=JNT4011",
    "list active n",
    "reports ended-not-ok",
    "list users",
    "nonsense",
  ];
  const answers = () => Promise.all(lines.map((line) => say(line).catch((error) => error.message)));
  const english = await answers();
  expect(await say("set lang 2")).toBe("Meldungen sind jetzt auf Deutsch");
  expect((await answers()).filter((text, index) => text === english[index])).toEqual([]);
  await say("set language 1");
  expect(await answers()).toEqual(english);
});
