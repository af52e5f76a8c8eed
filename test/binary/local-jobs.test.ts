import { expect, test } from "bun:test";
import { existsSync, linkSync, mkdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { isRoot, Subject, unprivileged } from "../faults/support.ts";
import { faultsOf } from "../support/faults.ts";
import { eventually, folder, network, table } from "../support/files.ts";

test("limits and the encoding come from the job, its network or the defaults", async () => {
  const ebcdic = String.raw`printf '\306\205\210\223\205\231\025'`;
  const daemon = await new Subject().serve(
    { kind: "settings", defaults: { maxSysout: "1 kb" } },
    network("N", [
      { name: "LOUD", script: "yes" },
      { name: "ALLOWED", script: "seq 1000", maxSysout: "1MB" },
      { name: "HOST", script: ebcdic, encoding: "IBM-1047", endOfJob: { checks: [{ sysout: "Fehler" }] } },
    ]),
  );
  await daemon.activate();
  const { jobs } = await daemon.ended("DEFAULT/N/1");
  expect(jobs.map(({ message }) => message)).toEqual([
    "Ended not ok: its output has passed maxSysout, 1KB",
    "Ended ok",
    'Ended not ok: the sysout has "Fehler"',
  ]);
  expect((await daemon.cli("sysout", "N/1/HOST", "--text")).out).toBe("Fehler\n");
});

test("a limit that cannot be kept, or is no size, is refused", () => {
  const far = { kind: "node", name: "far", type: "ssh", host: "far" };
  const faultOf = (job) => faultsOf(far, network("N", [{ name: "A", ...job }])).join();
  expect(faultOf({ script: "x", node: "far", maxMemory: "1GB" })).toContain("cannot be kept on far");
  expect(faultOf({ dummy: true, maxSysout: "1GB" })).toContain("maxSysout");
  for (const maxSysout of ["100", "0MB", "1,5GB"])
    expect(faultOf({ script: "x", maxSysout })).toContain("is not a size");
});

test("the daemon keeps its locks, whatever path leads to its database", async () => {
  const daemon = await new Subject().serve({
    kind: "settings",
    grants: [{ owner: "DEFAULT", read: ["/"], write: ["/"] }],
  });
  const [database, alias] = [join(daemon.home, "jobnet.db"), join(folder(), "alias")];
  linkSync(`${database}-shm`, alias);
  const source = `export default async (p, api) => { for (const use of [() => api.files.read("${alias}"), () => api.files.write("${alias}", "", { append: true })]) await use().catch(console.log) }`;
  await daemon.api("/definitions", { files: [{ path: "routines/peek.js", text: source }] });
  await daemon.apply(
    table({ S: { secret: true, file: alias } }),
    network(
      "N",
      [
        { name: "CHECK", script: "true", endOfJob: { checks: [{ file: database, contains: "x" }] } },
        { name: "JCL", scriptFile: alias },
        { name: "SECRET", script: "true", env: { S: "§S" } },
        {
          name: "LINKS",
          script: `ln -sf ${database} "$JOBNET_VARIABLES"; ln -sf ${database} "\${JOBNET_VARIABLES%.*}.sysout"`,
          log: { sysout: true },
        },
        { name: "ROUTINE", routine: "peek" },
      ],
      { symbolTable: "T" },
    ),
  );
  const locks = () =>
    readFileSync("/proc/locks", "utf8")
      .split("\n")
      .filter((line) => line.includes(` ${daemon.pid} `) && /READ/.test(line)).length;
  const before = locks();
  await daemon.activate();
  const { jobs } = await daemon.ended("DEFAULT/N/1");
  for (const { message } of jobs.slice(0, 4)) expect(message).toContain("jobnet's own database");
  expect((await daemon.cli("sysout", "N/1/ROUTINE")).out.match(/own database/g)).toHaveLength(2);
  expect([before > 0, locks() >= before]).toEqual([true, true]);
});

test("clean-up removes folders that a job has closed, and old ones that belong to no run", async () => {
  const script =
    'cd "$JOBNET_RUN_DIR"; echo $PWD > ../../../work/folder; mkdir -p a/b; touch a/b/c; chmod 0 a/b; chmod 555 a';
  const daemon = await (isRoot ? unprivileged() : new Subject()).serve(
    { kind: "settings", retention: { runs: "1ms" } },
    network("N", [{ name: "A", script }]),
  );
  await daemon.activate();
  await daemon.ended("DEFAULT/N/1");
  const [used] = daemon.lines("folder");
  await daemon.api("/networks/DEFAULT/N/runs", { hold: true });
  const [old, young] = ["O.GONE.1.0a", "O.GONE.2.0b"].map((name) => join(daemon.home, "spool", name));
  for (const path of [old, young]) mkdirSync(path);
  utimesSync(old, 1, 1);
  await daemon.cli("monitor", "clean-up");
  await eventually(() => !existsSync(used) && !existsSync(old));
  expect(existsSync(young)).toBe(true);
});

test("a line separator of Unicode reaches the job, and a check waits for the script's own filter", async () => {
  const filtered = `#!/bin/bash\nexec > >(sleep 0.3; cat) 2>&1\necho ORA-00600`;
  const daemon = await new Subject().serve(
    network("N", [
      { name: "PASTED", script: 'echo "$X" # \u2028', env: { X: "a\u2029b" } },
      { name: "FILTERED", script: filtered, endOfJob: { checks: [{ sysout: "ORA-" }] } },
    ]),
  );
  await daemon.activate();
  const { jobs } = await daemon.ended("DEFAULT/N/1");
  expect(jobs.map(({ message }) => message)).toEqual(["Ended ok", 'Ended not ok: the sysout has "ORA-00600"']);
  expect((await daemon.cli("sysout", "N/1/PASTED")).out).toBe("a\u2029b\n");
});

test.if(isRoot)("a job that closes its file of variables ends, and sets them", async () => {
  const daemon = await unprivileged().serve(
    network("N", [{ name: "A", script: 'umask 777; echo A=1 >> "$JOBNET_VARIABLES"' }]),
  );
  await daemon.activate();
  await daemon.ended("DEFAULT/N/1");
  expect((await daemon.api("/variables")).variables).toMatchObject([{ name: "A", value: "1" }]);
});
