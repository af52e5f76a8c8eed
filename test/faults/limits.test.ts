import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { eventually, folder, isRunning, network, yaml } from "../support/files.ts";
import { isRoot, noting, Subject, unprivileged, waitFor } from "./support.ts";

const canLimit = Boolean(Bun.which("prlimit"));
/** Sets the daemon's soft limit, and returns the one before. */
function limit(daemon, resource, value) {
  const prlimit = (...words) => {
    const done = Bun.spawnSync([...daemon.through, "prlimit", `--pid=${daemon.pid}`, ...words]);
    if (!done.success) throw new Error(done.stderr.toString());
    return done.stdout.toString().trim();
  };
  const before = prlimit(`--${resource}`, "--output=SOFT", "--noheadings");
  prlimit(`--${resource}=${value}:`);
  return before;
}

test.skipIf(!isRoot || !canLimit)(
  "a job waits while the daemon or the keeper cannot fork, and then runs once",
  async () => {
    const daemon = await unprivileged().serve(network("N", [noting("A", "echo $PPID > keeper")]));
    for (const run of [1, 2]) {
      const subject = { ...daemon, pid: daemon.lines("keeper")[0] ?? daemon.pid };
      const before = limit(subject, "nproc", 1);
      await daemon.activate();
      await daemon.says("A", /Cannot be started yet.*EAGAIN/, `N/${run}`);
      expect(daemon.lines()).toHaveLength(run - 1);
      limit(subject, "nproc", before);
      expect([await daemon.results(`N/${run}`), daemon.lines().length]).toEqual([["A ok 1 0"], run]);
    }
  },
);

const CHECKED = (check) =>
  network("N", [
    noting("A", `echo $$ > pid; ${waitFor("go")}; echo fine`, { retry: 1, endOfJob: { checks: [check] } }),
    noting("B", "", { after: "A" }),
  ]);

/** Leaves job A running, in a daemon that has no worker yet. */
async function runChecked(daemon, check) {
  const files = {
    "routines/fine.js": 'export default async (_, api) => void await api.log.write("called")',
    "n.yaml": yaml(CHECKED(check)),
  };
  expect((await daemon.cli("apply", folder(files))).status).toBe(0);
  // The worker that has checked the routine would serve the call as well.
  await daemon.stop();
  await daemon.start();
  await daemon.activate();
  await eventually(() => daemon.lines("pid").length > 0);
}

async function endUnderLimit(daemon) {
  daemon.touch("go");
  await eventually(async () => (await daemon.job("A")).exitCode === 0, 10_000);
  // Nothing shows that a worker has failed to start, but it has by the time that this much has been committed.
  for (let n = 0; n < 50; n++) await daemon.api("/log", { text: "meanwhile" });
}

test.skipIf(!isRoot || !canLimit).each([
  ["a text", { sysout: "fine", missing: true }],
  ["a pattern", { sysout: "f.ne", pattern: true, missing: true }],
])("a job that ends when no thread can be had is still judged by %s", async (_, check) => {
  const daemon = await unprivileged().serve(CHECKED(check));
  await daemon.activate();
  await eventually(() => daemon.lines("pid").length > 0);
  const before = limit(daemon, "nproc", 1);
  daemon.touch("go");
  await eventually(async () => (await daemon.job("A")).exitCode === 0, 10_000);
  await daemon.api("/status");
  limit(daemon, "nproc", before);
  expect([await daemon.results(), daemon.lines()]).toEqual([
    ["A ok 1 0", "B ok 1 0"],
    ["A", "B"],
  ]);
});

test.skipIf(!isRoot || !canLimit)(
  "a check by a routine waits until its worker can have a thread, and is called once",
  async () => {
    const daemon = unprivileged();
    await daemon.start();
    await runChecked(daemon, { routine: "fine" });
    const before = limit(daemon, "nproc", 1);
    await endUnderLimit(daemon);
    limit(daemon, "nproc", before);
    expect(await daemon.results()).toEqual(["A ok 1 0", "B ok 1 0"]);
    expect((await daemon.api("/log?search=called")).entries).toHaveLength(1);
  },
);

test.skipIf(!canLimit)("without file descriptors an end is kept and a start waits, until there are some", async () => {
  const daemon = await new Subject().serve(CHECKED({ sysout: "fine", missing: true }), network("M", [noting("C")]));
  await daemon.activate();
  const pid = await eventually(() => daemon.lines("pid")[0]);
  const keeper = { ...daemon, pid: /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] };
  // The requests that follow use the connection that is open already.
  const before = limit(daemon, "nofile", 3);
  daemon.touch("go");
  await eventually(() => !isRunning(pid));
  const keepersBefore = limit(keeper, "nofile", 3);
  await daemon.activate("M");
  await daemon.says("C", /Cannot be started yet.*too many open files/, "M/1");
  expect(daemon.lines()).toEqual(["A"]);
  limit(daemon, "nofile", before);
  limit(keeper, "nofile", keepersBefore);
  expect([await daemon.results(), await daemon.results("M/1")]).toEqual([["A ok 1 0", "B ok 1 0"], ["C ok 1 0"]]);
  expect(daemon.lines().sort()).toEqual(["A", "B", "C"]);
});

test.skipIf(!canLimit)(
  "with hardly any file descriptors, many checked jobs all end ok at their first attempt",
  async () => {
    const names = Array.from({ length: 24 }, (_, n) => `J${n}`);
    const endOfJob = { checks: [{ sysout: "fine", missing: true }] };
    const daemon = await new Subject().serve(
      network(
        "N",
        names.map((name) => noting(name, "echo fine", { retry: 1, endOfJob })),
      ),
    );
    await daemon.api("/status");
    limit(daemon, "nofile", readdirSync(`/proc/${daemon.pid}/fd`).length + 8);
    await daemon.activate();
    expect(await daemon.results()).toEqual(names.map((name) => `${name} ok 1 0`));
    expect(daemon.lines().sort()).toEqual(names.toSorted());
  },
);

test.skipIf(!canLimit).each([
  ["a pattern", { sysout: "f.ne", pattern: true, missing: true }],
  ["a routine", { routine: "fine" }],
])("a check by %s waits until its worker can have descriptors", async (_, check) => {
  const daemon = new Subject();
  await daemon.start();
  await runChecked(daemon, check);
  const before = limit(daemon, "nofile", readdirSync(`/proc/${daemon.pid}/fd`).length);
  await endUnderLimit(daemon);
  limit(daemon, "nofile", before);
  expect([await daemon.results(), daemon.lines()]).toEqual([
    ["A ok 1 0", "B ok 1 0"],
    ["A", "B"],
  ]);
});
