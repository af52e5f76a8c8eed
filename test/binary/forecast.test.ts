import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon, jobnet, ROOT } from "../support/binary.ts";
import { folder, network, yaml } from "../support/files.ts";

const EXAMPLES = join(ROOT, "examples");
const MARCH = ["--from", "2027-03-01", "--to", "2027-03-31"];

test("the example misses its deadline at month end alone, for a resource, and more of that is the cure", async () => {
  const page = join(folder(), "march.html");
  const plain = await jobnet(["forecast", EXAMPLES, ...MARCH, "--strict", "--html", page]);
  expect(plain.status).toBe(1);
  expect(plain.out.match(/^.* missed by .*$/gm)).toEqual([
    expect.stringMatching(/^2027-03-31 .*PRINT .* missed by 1h15m; waits for resource LEDGER-DB$/),
  ]);
  expect(plain.out).toMatch(/POST +·+█+ +05:45–07:15/);
  expect(readFileSync(page, "utf8")).toMatch(/<details open><summary>2027-03-31 \(trouble\)<\/summary><svg/);
  expect(readFileSync(page, "utf8")).not.toMatch(/src=|href=/);
  const cured = await jobnet(["forecast", EXAMPLES, ...MARCH, "--strict", "--resource", "LEDGER-DB=2", "--json"]);
  expect([cured.status, cured.json.runs.length]).toEqual([0, 63]);
  expect(cured.json.difference.deadlines).toMatchObject([
    { date: "2027-03-31", before: { missed: true }, after: { missed: false } },
  ]);
});

test("the daemon forecasts from its state, by command and by API, and a change is checked before it is applied", async () => {
  const daily = (estimate) =>
    network("N", [{ name: "A", script: "touch ran", estimate, deadline: "23:30" }], { schedule: { at: "23:00" } });
  const daemon = await Daemon.start(daily("10m"));
  const day = Temporal.Now.plainDateISO("UTC").add({ days: 2 }).toString();
  const range = ["--from", day, "--to", day, "--strict"];
  const log = await daemon.api("/log?limit=1000");
  expect((await daemon.cli("forecast", ...range, "--json")).json.runs).toMatchObject([
    { date: day, state: "ok", jobs: [{ endedAt: `${day}T23:10:00.000Z` }] },
  ]);
  const changed = await daemon.cli("forecast", ...range, "--with", folder({ "n.yaml": yaml(daily("1h")) }));
  expect([changed.status, changed.out]).toEqual([1, expect.stringMatching(/met, 20m to spare +missed by 30m/)]);
  const faulty = await daemon.cli("forecast", ...range, "--with", folder({ "n.yaml": yaml(daily("soon")) }));
  expect([faulty.status, faulty.err]).toEqual([2, expect.stringMatching(/n\.yaml:\d+: .*is not a duration/)]);

  const begun = await daemon.api("/forecasts", { from: day, to: day, wait: "0s" });
  expect(begun.done).toBe(false);
  expect(await daemon.api(`/forecasts/${begun.id}`)).toMatchObject({ done: true, deadlines: [{ missed: false }] });
  const stranger = { headers: { Authorization: `Bearer ${await daemon.addUser("OTHER")}` } };
  expect((await daemon.request(`/forecasts/${begun.id}`, stranger)).status).toBe(404);
  const jobsLogged = ({ entries }) => entries.filter((entry) => entry.network);
  expect(jobsLogged(await daemon.api("/log?limit=1000")).length - jobsLogged(log).length).toBeLessThan(1);

  const posted = await daemon.visit(daemon.token, "/forecast", { from: day, to: day, delay: "A=1h", fail: "" });
  const address = posted.headers.get("Location");
  await daemon.api(address.replace("/forecast/", "/forecasts/").split("?")[0]);
  expect(await (await daemon.visit(daemon.token, address)).text()).toMatch(
    /1 of 1 deadline missed.*<svg.*delayed by 1h/s,
  );
});

test.each([
  [["--from", "2027-01-01", "--to", "2030-01-01"], "at most 366"],
  [[...MARCH, "--delay", "POST"], "write it as JOB=2h"],
  [[...MARCH, "--delay", "POST=soon"], "is not a duration"],
  [[...MARCH, "--fail", "PSOT"], 'did you mean "POST"?'],
])("%j is bad input", async (words, reason) => {
  expect(await jobnet(["forecast", EXAMPLES, ...words])).toMatchObject({
    status: 2,
    err: expect.stringContaining(reason),
  });
});
