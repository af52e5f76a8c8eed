import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { eventually, folder, isRunning, network, table } from "../support/files.ts";
import { canMount, noting, privateMounts, Subject, unprivileged, waitFor } from "./support.ts";

const T = 60_000;
const routineFile = (d, name, body) =>
  d.api("/definitions", {
    files: [{ path: `routines/${name}.js`, text: `export default async (p, api) => { ${body} }` }],
  });
/** The job notes its parent, which is the keeper of this test's daemon. */
const NOTE_KEEPER = "echo $PPID > keeper";
async function killKeeper(d) {
  const pid = Number(await eventually(() => d.lines("keeper")[0]));
  expect(readFileSync(`/proc/${pid}/cmdline`, "utf8")).toContain(d.home);
  process.kill(pid, "SIGKILL");
  await eventually(() => !isRunning(pid));
}

test(
  "a check routine sees what passes through the script's filter",
  async () => {
    const d = new Subject();
    await d.start();
    await routineFile(d, "look", 'return { rc: p.sysout.includes("ORA-") ? 1 : 0 }');
    const job = (name, head) => ({
      name,
      script: `#!/bin/bash\n${head}\necho ORA-00600`,
      endOfJob: { checks: [{ routine: "look" }] },
    });
    await d.apply(
      network("N", [
        job("PLAIN", ""),
        job("SLOW", "exec > >(sleep 0.5; cat) 2>&1"),
        { ...job("TEXT", "exec > >(sleep 0.5; cat) 2>&1"), endOfJob: { checks: [{ sysout: "ORA-" }] } },
        { ...job("STAMPS", `exec > >(while read -r l; do echo "$(date +%T) $l"; done) 2>&1\nseq 100`), after: [] },
      ]),
    );
    await d.activate();
    expect(await d.results()).toEqual(["PLAIN not-ok 1 0", "SLOW not-ok 1 0", "TEXT not-ok 1 0", "STAMPS not-ok 1 0"]);
  },
  T,
);

test(
  "a check is not made on a sysout that maxSysout has cut behind a filter",
  async () => {
    const script = `#!/bin/bash\nexec > >(while read -r l; do echo "$(date +%T) $l"; done) 2>&1\nseq 100\necho ORA-00600`;
    const d = await new Subject().serve(
      network("N", [{ name: "A", script, maxSysout: "1KB", endOfJob: { checks: [{ sysout: "ORA-" }] } }]),
    );
    await d.activate();
    expect((await d.results())[0]).toContain("not-ok");
  },
  T,
);

test(
  "the end of the output is judged although it begins like a secret and a helper lives on",
  async () => {
    const env = { PW: "§PW" };
    const d = await new Subject().serve(
      table({ PW: { secret: true, value: "D0nt-tell" }, P2: { secret: true, value: "7hunter-two" } }),
      network(
        "N",
        [
          { name: "A", env, script: "sleep 2 & printf 'load FAILED'", endOfJob: { checks: [{ sysout: "FAILED" }] } },
          {
            name: "B",
            env: { PW: "§P2" },
            script: "sleep 2 & printf 'rows=1237'",
            endOfJob: { ok: [{ variable: "ROWS", fromSysout: "rows=(\\d+)" }] },
          },
        ],
        { symbolTable: "T" },
      ),
    );
    await d.activate();
    expect([await d.results(), (await d.api("/variables")).variables[0].value]).toEqual([
      ["A not-ok 1 0", "B ok 1 0"],
      "1237",
    ]);
  },
  T,
);

test(
  "a job does not run twice when the spool is emptied while the daemon is down",
  async () => {
    const d = await new Subject().serve(network("N", [noting("A", `${NOTE_KEEPER}; ${waitFor("go")}`)]));
    await d.activate();
    const keeper = Number(await eventually(() => d.lines("keeper")[0]));
    await d.stop();
    for (const name of readdirSync(join(d.home, "spool"))) rmSync(join(d.home, "spool", name), { recursive: true });
    d.touch("go");
    await eventually(() => !isRunning(keeper));
    await d.start();
    await d.results();
    expect(d.lines()).toEqual(["A"]);
  },
  T,
);

test(
  "a job does not run twice when the spool is emptied and then the keeper is killed",
  async () => {
    const d = await new Subject().serve(network("N", [noting("A", `${NOTE_KEEPER}; ${waitFor("go")}`)]));
    await d.activate();
    await eventually(() => d.lines("keeper")[0]);
    for (const name of readdirSync(join(d.home, "spool"))) rmSync(join(d.home, "spool", name), { recursive: true });
    await killKeeper(d);
    d.touch("go");
    await d.results();
    expect(d.lines()).toEqual(["A"]);
  },
  T,
);

test(
  "a check is not passed on a sysout that was removed while the job ran",
  async () => {
    const d = await new Subject().serve(
      network("N", [noting("A", `${waitFor("go")}; echo ORA-00600`, { endOfJob: { checks: [{ sysout: "ORA-" }] } })]),
    );
    await d.activate();
    await eventually(() => d.lines()[0]);
    for (const name of readdirSync(join(d.home, "spool"), { recursive: true }))
      if (name.endsWith(".sysout")) rmSync(join(d.home, "spool", name));
    d.touch("go");
    expect((await d.results())[0]).toContain("not-ok");
  },
  T,
);

test(
  "a timeout leaves the filter of a script that has ended alone, and a check of its file waits for it",
  async () => {
    const script = "#!/bin/bash\nexec > >(for n in 1 2 3; do sleep 0.4; echo; done; tee job.log) 2>&1\necho ORA-00600";
    const endOfJob = { checks: [{ file: "job.log", contains: "ORA-" }] };
    const d = await new Subject().serve(network("N", [{ name: "A", script, timeout: "700ms", endOfJob }]));
    await d.activate();
    expect((await d.ended("DEFAULT/N/1")).jobs[0].message).toContain("ORA-");
  },
  T,
);

test(
  "a service that has ended is not up, though its helper keeps its output open",
  async () => {
    const d = await new Subject().serve(
      { kind: "settings", messageCodes: [{ code: "ORA-", severity: 8 }] },
      network("N", [{ name: "UP", startService: { name: "S", readyAfter: "700ms" }, script: "sleep 2 & exit 1" }]),
    );
    await d.activate();
    expect((await d.ended("DEFAULT/N/1")).jobs[0].message).toContain("ended before it was up");
  },
  T,
);

test(
  "a large first write of a program that does not wait at a full pipe is kept",
  async () => {
    const script = `node -e 'console.log("x".repeat(200000), "ERROR"); process.exit(0)'`;
    const d = await new Subject().serve(
      network("N", [{ name: "A", script, endOfJob: { checks: [{ sysout: "ERROR" }] } }]),
    );
    await d.activate();
    expect(await d.results()).toEqual(["A not-ok 1 0"]);
  },
  T,
);

test(
  "the keeper follows a home that is moved",
  async () => {
    const d = await new Subject().serve(
      network("N", [{ name: "A", script: "echo $$ > pid; exec sleep 20" }]),
      network("M", [{ name: "B", script: "echo hello", endOfJob: { checks: [{ sysout: "hello", missing: true }] } }]),
    );
    await d.activate();
    const pid = await eventually(() => d.lines("pid")[0]);
    await d.stop();
    renameSync(d.home, `${d.home}-moved`);
    d.home += "-moved";
    await d.start();
    await d.activate("M");
    expect(await d.results("M/1")).toEqual(["B ok 1 0"]);
    await d.cli("cancel", "N/1");
    await d.results();
    expect(isRunning(pid)).toBe(false);
  },
  T,
);

test.if(process.getuid() === 0)(
  "a keeper of root's starts no job for a daemon that is not root",
  async () => {
    const d = unprivileged();
    const { through } = d;
    d.through = [];
    await d.serve(network("N", [{ name: "A", script: "sleep 3 &" }]), network("M", [noting("B", "id -u > who")]));
    await d.activate();
    await d.results();
    await d.stop();
    const { uid } = statSync(join(d.home, ".."));
    Bun.spawnSync(["chown", "-R", `${uid}:${uid}`, d.home]);
    d.through = through;
    await d.start();
    await d.activate("M");
    await d.results("M/1");
    expect(d.lines("who")).toEqual([String(uid)]);
  },
  T,
);

test.if(canMount && existsSync("/dev/fuse"))(
  "a share that does not answer holds up only its own jobs",
  async () => {
    const share = folder();
    const unserved = 'exec 3<>/dev/fuse; mount -i -t fuse -o fd=3,rootmode=40000,user_id=0,group_id=0 none "$1"';
    const d = Object.assign(new Subject(), { through: (await privateMounts(unserved, share)).enter });
    await d.serve(
      network("N", [
        noting("FOLDER", "", { cwd: `${share}/app` }),
        { name: "INTERPRETER", script: `#!${share}/python\n` },
        ...Array.from({ length: 40 }, (_, n) => noting(`F${n}`, "", { inputs: [{ file: `${share}/${n}` }] })),
      ]),
      network("M", [{ name: "B", script: "echo fine", endOfJob: { checks: [{ sysout: "fine", missing: true }] } }]),
    );
    await d.activate();
    await d.activate("M");
    expect(await d.results("M/1")).toEqual(["B ok 1 0"]);
    await d.cli("cancel", "N/1");
    expect([(await d.ended("DEFAULT/N/1")).state, d.lines()]).toEqual(["not-ok", []]);
  },
  T,
);

test.if(canMount)(
  "clean-up leaves alone what a job has mounted in its run's folder",
  async () => {
    const data = folder({ file: "kept" });
    const d = Object.assign(new Subject(), { through: (await privateMounts(":")).enter });
    const script = `mkdir "$JOBNET_RUN_DIR/mnt" && mount --bind ${data} "$JOBNET_RUN_DIR/mnt"`;
    await d.serve({ kind: "settings", retention: { sysout: "1ms" } }, network("N", [{ name: "A", script }]));
    await d.activate();
    expect(await d.results()).toEqual(["A ok 1 0"]);
    await d.cli("monitor", "clean-up");
    await eventually(() => d.rows("select 1 from log where text like '%mounted within%'").length > 0);
    expect(readdirSync(data)).toEqual(["file"]);
  },
  T,
);
