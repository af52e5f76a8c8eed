import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { atEnd, eventually, folder, network, routine } from "../support/files.ts";
import { exampleQueue } from "../support/machines.ts";
import { ZosStandIn } from "../support/zosmf.ts";

const jcl = (...steps) => `//TEST JOB\n${steps.map((step, n) => `//S${n + 1} EXEC ${step}\n`).join("")}`;

async function withZos(jobs, ...more) {
  const zos = new ZosStandIn();
  atEnd(() => zos.stop());
  const node = { kind: "node", name: "zos", type: "zosmf", url: zos.url, every: "100ms" };
  const daemon = await Daemon.start(node, network("N", jobs, { node: "zos" }), ...more);
  const logOn = (password) => daemon.cliWith(`${password}\n`, "node", "logon", "zos", zos.user);
  const says = (text, index = 0) =>
    eventually(async () => (await daemon.api("/runs/DEFAULT/N/1")).jobs[index].message.includes(text));
  return { zos, daemon, logOn, says };
}

test("jobs wait for the logon, and a wrong password is sent once", async () => {
  const { zos, daemon, logOn, says } = await withZos([{ name: "A", script: jcl("PGM=IEFBR14") }]);
  await daemon.cli("activate", "N");
  await says("node not active");
  expect((await logOn("wrong")).status).toBe(1);
  expect((await daemon.cli("nodes")).out).toMatch(/zos .* not-active/);
  expect(zos.rejectedLogons).toBe(1);
  expect((await logOn(zos.password)).status).toBe(0);
  expect((await daemon.ended("DEFAULT/N/1")).state).toBe("ok");
  const told = [await daemon.cli("export"), await daemon.cli("log"), await daemon.cli("nodes", "--json")];
  expect(told.map(({ out }) => out).join()).not.toContain(zos.password);
  expect((await daemon.cli("cmd", "LOGOFF NODE zos")).out).toContain("Logged off");
  expect((await daemon.cli("cmd", "LOGON NODE zos")).err).toContain("logon");
});

test("members, data sets, steps, abends, errors, long lines and operator commands", async () => {
  const oper = routine(
    "oper",
    'console.log(JSON.stringify(await api.operator.command({ node: "zos", command: "D NET,APPLS" })));',
  );
  const { zos, daemon, logOn, says } = await withZos(
    [
      {
        name: "MEMBER",
        scriptFile: "PAY.JCL(POST)",
        inputs: { file: "PAY.INPUT", every: "100ms" },
        endOfJob: { checks: { step: "S2", op: "GT", exitCode: 4 } },
      },
      { name: "ABEND", script: jcl("PGM=ABEND,PARM='S0C4'"), endOfJob: { maxExitCode: 4095 } },
      { name: "JCL", script: "//TEST JOB\n//S1 NONSENSE\n" },
      { name: "RACF", script: "//TEST JOB USER=NOBODY\n//S1 EXEC PGM=IEFBR14\n" },
      { name: "LONG", script: jcl("PGM=ECHO,PARM='§WIDE'") },
      { name: "OPER", routine: "oper" },
      {
        name: "GET",
        after: "MEMBER",
        transfer: { from: { file: "PAY.INPUT" }, to: { node: "local", file: "input.txt" } },
      },
    ],
    { kind: "routine", name: "oper", source: oper.source },
    { kind: "settings", grants: [{ owner: "DEFAULT", consoles: ["zos"] }] },
  );
  zos.dataSets.set("PAY.JCL(POST)", jcl("PGM=ECHO,PARM='RUN §P-RUN'", "PGM=RC,PARM='4'"));
  zos.responses.set("D NET,APPLS", ["IST097I DISPLAY  ACCEPTED", "IST314I END-OF-A-VERY-LONG-DISPLAY"]);
  await logOn(zos.password);
  await daemon.cli("activate", "N", "--set", `WIDE=${"X".repeat(60)}`);
  await says("the file zos:PAY.INPUT");
  zos.dataSets.set("PAY.INPUT", "RECORD\n");
  const { jobs } = await daemon.ended("DEFAULT/N/1");
  expect(jobs.map(({ state }) => state)).toEqual(["ok", "not-ok", "not-ok", "not-ok", "not-ok", "ok", "ok"]);
  const { entries } = await daemon.api("/log?network=N");
  const codes = ["JNT9014", "JNT9015", "JNT9016", "EOR4520"].map(
    (code) => entries.find((entry) => entry.code === code)?.job,
  );
  expect(codes).toEqual(["ABEND", "JCL", "RACF", "LONG"]);
  expect(jobs[4].message).toContain("line 2: it has 86 columns");
  expect(zos.jobs).toHaveLength(4);
  expect((await daemon.cli("sysout", "N/1/MEMBER")).out).toContain("RUN 1\n");
  expect((await daemon.api("/runs/DEFAULT/N/1/jobs/MEMBER/attempts")).attempts[0].steps).toEqual([
    { name: "S1", code: 0 },
    { name: "S2", code: 4 },
  ]);
  expect(JSON.parse((await daemon.cli("sysout", "N/1/OPER")).out)).toMatchObject({
    lineStatus: "YES",
    lines: [
      { lineLength: 25, numberOfTokens: 3, tokens: ["IST097I", "DISPLAY", "ACCEPTED"] },
      { tokens: ["IST314I", "END-OF-A-VERY-L"] },
    ],
  });
  expect(readFileSync(join(daemon.work, "input.txt"), "utf8")).toBe("RECORD\n");
});

async function inDoubt(faults) {
  const set = await withZos([{ name: "A", script: jcl("PGM=RC,PARM='0'"), retry: 3 }]);
  await set.logOn(set.zos.password);
  Object.assign(set.zos, faults);
  await set.daemon.cli("activate", "N");
  return set;
}

test("a submission whose answer is lost is found", async () => {
  const { zos, daemon } = await inDoubt({ loseNextAnswer: true });
  expect([(await daemon.ended("DEFAULT/N/1")).state, zos.jobs.length]).toEqual(["ok", 1]);
});

test("one that is not found is the operator's to settle, also after a restart", async () => {
  const { zos, daemon, says } = await inDoubt({ dropNextSubmit: true });
  await says("unknown whether");
  await daemon.stop("SIGKILL");
  await daemon.start();
  expect((await daemon.api("/mail")).messages.map(({ text }) => text)).toEqual([
    expect.stringContaining("jobnet settle DEFAULT/N/1/A --not-arrived"),
  ]);
  expect((await daemon.cli("settle", "N/1/A", "--arrived", "TEST/JOB09999")).err).toContain(
    "the node has no job TEST/JOB09999",
  );
  expect(zos.jobs).toHaveLength(0);
  expect((await daemon.cli("settle", "N/1/A", "--not-arrived")).status).toBe(0);
  expect([(await daemon.ended("DEFAULT/N/1")).state, zos.jobs.length]).toEqual(["ok", 1]);
});

test("where JES keeps no correlator, the operator names the job", async () => {
  const { zos, daemon, says } = await inDoubt({ loseNextAnswer: true, isJes3: true });
  await says("unknown whether");
  expect((await daemon.cli("settle", "N/1/A", "--arrived", "A/B/C")).status).toBe(1);
  expect((await daemon.cli("settle", "N/1/A", "--arrived", zos.jobs[0].id)).status).toBe(0);
  expect([(await daemon.ended("DEFAULT/N/1")).state, zos.jobs.length]).toEqual(["ok", 1]);
});

test("a job on a node that is gone stays running until it is given up, and is then not retried", async () => {
  const { zos, daemon, logOn, says } = await withZos([{ name: "A", script: jcl("PGM=WAIT"), retry: 3 }]);
  await logOn(zos.password);
  await daemon.cli("activate", "N");
  await eventually(() => zos.jobs.length === 1);
  await zos.stop();
  await says("Running as far as is known");
  expect((await daemon.cli("settle", "N/1/A", "--lost")).status).toBe(0);
  expect((await daemon.ended("DEFAULT/N/1")).jobs[0]).toMatchObject({
    attempt: 1,
    message: expect.stringContaining("given it up"),
  });
});

test("the example queue runs a job as a command node", async () => {
  const node = { kind: "node", name: "site", submitsOnce: true, ...exampleQueue() };
  const daemon = await Daemon.start(
    node,
    network("N", [{ name: "A", node: "site", script: "echo $JOBNET_JOB; exit 3" }]),
  );
  expect((await daemon.cli("activate", "N", "--wait", "--json")).json.jobs[0]).toMatchObject({
    exitCode: 3,
    node: "site",
  });
  expect((await daemon.cli("sysout", "N/1/A")).out).toBe("A\n");
});

test("a job whose sysout is not to be had can be ended, and a check of it fails", async () => {
  const { type, programs } = exampleQueue();
  const node = { kind: "node", name: "site", type, programs: { ...programs, output: ["false"] } };
  const job = { name: "A", node: "site", script: "true", timeout: "2s", endOfJob: { checks: { sysout: "ORA-" } } };
  const daemon = await Daemon.start(node, network("N", [job]));
  const { jobs } = (await daemon.cli("activate", "N", "--wait", "--json")).json;
  expect(jobs[0]).toMatchObject({ exitCode: 0, message: expect.stringContaining("sysout cannot be searched") });
});

test("a password file may be UTF-16, and a rejected password is not sent again after a change to the node", async () => {
  const zos = new ZosStandIn();
  atEnd(() => zos.stop());
  const utf16 = (text) => Buffer.from(`\ufeff${text}\r\n`, "utf16le");
  const files = folder({ right: utf16(zos.password), wrong: utf16("wrong") });
  const node = (name, more) => ({
    kind: "node",
    name,
    type: "zosmf",
    url: zos.url,
    user: zos.user,
    passwordFile: join(files, name),
    ...more,
  });
  const daemon = await Daemon.start(node("right"), node("wrong"));
  await daemon.cli("nodes");
  await daemon.apply(node("wrong", { maxJobs: 5 }));
  expect((await daemon.cli("nodes", "--json")).json.nodes.map(({ state }) => state)).toEqual([
    "active",
    "active",
    "not-active",
  ]);
  expect(zos.rejectedLogons).toBe(1);
});
