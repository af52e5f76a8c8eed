import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SMTPServer } from "smtp-server";
import { Daemon, jobnet, runAlone } from "../support/binary.ts";
import { atEnd, eventually, folder, isRunning, linesOf, network } from "../support/files.ts";

test("two jobs that each need 60 of a resource of 100 never overlap", async () => {
  const job = (name) => ({ name, resources: { R: 60 }, script: "echo in >> trace; sleep 0.2; echo out >> trace" });
  const { status, cwd } = await runAlone([
    { kind: "resource", name: "R", quantity: 100 },
    network("N", [job("A"), job("B")]),
  ]);
  expect([status, linesOf(join(cwd, "trace"))]).toEqual([0, ["in", "out", "in", "out"]]);
});

const STUBBORN = `trap '' TERM
sh -c 'sleep 600 & echo $! >> pids; echo $$ >> pids; wait' &
echo $$ >> pids
while :; do sleep 1; done`;

test("a job that ignores SIGTERM and has grandchildren is wholly gone after its timeout", async () => {
  const { json, cwd } = await runAlone(
    network("N", [{ name: "A", script: STUBBORN, timeout: "1s", killAfter: "300ms" }]),
  );
  expect(json.jobs).toMatchObject([
    { state: "not-ok", signal: "SIGKILL", message: expect.stringContaining("timeout of 1s") },
  ]);
  expect(linesOf(join(cwd, "pids")).map(isRunning)).toEqual([false, false, false]);
});

test("a job that exits 0 on SIGTERM is still not ok", async () => {
  const { json } = await runAlone(
    network("N", [{ name: "A", script: "trap 'exit 0' TERM; sleep 600 & wait", timeout: "500ms" }]),
  );
  expect(json.jobs).toMatchObject([{ state: "not-ok", exitCode: 0 }]);
});

test("a cancel that a crash interrupts is finished by the next daemon", async () => {
  const daemon = await Daemon.start(network("N", [{ name: "A", script: STUBBORN, killAfter: "1s" }]));
  await daemon.cli("activate", "N");
  await eventually(() => linesOf(join(daemon.work, "pids")).length === 3);
  await daemon.api("/runs/DEFAULT/N/1/jobs/A/actions/cancel", {});
  await daemon.stop("SIGKILL");
  await daemon.start();
  expect((await daemon.ended("DEFAULT/N/1")).jobs[0].message).toBe("Ended not ok: cancelled by admin");
  expect(linesOf(join(daemon.work, "pids")).map(isRunning)).toEqual([false, false, false]);
});

test("a failure message reaches an SMTP server that was down at the first try, and a webhook", async () => {
  const [mails, calls] = [[], []];
  const hook = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: async (request) => new Response(String(calls.push(await request.json()))),
  });
  const placeholder = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const { port } = placeholder;
  placeholder.stop(true);
  const smtp = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ["STARTTLS"],
    onAuth: ({ username, password }, _, done) =>
      password === "s3cret" ? done(null, { user: username }) : done(new Error("refused")),
    onData: async (stream, { envelope }, done) => {
      mails.push({
        to: envelope.rcptTo.map(({ address }) => address),
        text: Buffer.concat(await Array.fromAsync(stream)).toString(),
      });
      done();
    },
  });
  atEnd(() => Promise.all([hook.stop(true), new Promise((closed) => smtp.close(closed))]));

  const passwordFile = join(folder({ password: "s3cret\n" }), "password");
  const notOk = [{ message: "Payroll failed", subject: "Alarm §NOTE", to: ["ops@example.com", hook.url.href] }];
  const daemon = await Daemon.start(
    { kind: "settings", smtp: { host: "127.0.0.1", port, from: "jobnet@example.com", user: "jobnet", passwordFile } },
    network("N", [{ name: "A", script: "exit 9", endOfJob: { notOk } }]),
  );
  await daemon.cli("activate", "N", "--set", "NOTE=x\r\nBcc: spy@example.com");
  await eventually(async () => (await daemon.api("/outbox")).entries.find((entry) => entry.lastError));
  expect((await daemon.cli("outbox", "list")).out).toMatch(/ops@example.com.*ECONNREFUSED/);
  smtp.listen(port, "127.0.0.1");
  await eventually(async () => (await daemon.api("/outbox")).entries.length === 0);
  expect(mails).toEqual([
    {
      to: ["ops@example.com"],
      text: expect.stringMatching(/Subject: Alarm x Bcc[\s\S]*Payroll failed[\s\S]*exit code 9/),
    },
  ]);
  expect(calls).toMatchObject([{ network: "N", run: 1, job: "A", text: expect.stringContaining("Payroll failed") }]);
});

test("script files, commands, data jobs, variables and patterns work on the real node", async () => {
  const jobs = [
    { name: "FILE", scriptFile: "load.sh" },
    { name: "COMMAND", command: ["sh", "-c", 'printf "[%s]" "$@" > arguments', "-", "§X", "", "*"] },
    { name: "DATA", data: { file: "my data.txt", macro: "§ for (const n of [1, 2]) {\n§{n};§X;%s\\n\n§ }" } },
    {
      name: "BIG",
      script: "seq 200000; echo 'rows: 42'",
      endOfJob: { ok: [{ symbol: "ROWS", fromSysout: "^rows: (\\d+)$" }] },
    },
    {
      name: "LAST",
      after: ["FILE", "BIG"],
      inputs: [{ variable: "LOADED", value: "a=b" }],
      env: { ROWS: "§ROWS" },
      script: "echo $ROWS > rows",
    },
  ];
  const files = {
    "load.sh": Buffer.from(
      "\ufeff#!/bin/sh\r\necho §!Q<X> > file\r\necho LOADED=a=b >> $JOBNET_VARIABLES\r\n",
      "utf16le",
    ),
  };
  const { status, cwd } = await runAlone(network("N", jobs), ["--set", "X=it's $(x)"], files);
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  expect([status, ...["file", "arguments", "my data.txt", "rows"].map(read)]).toEqual([
    0,
    "it's $(x)\n",
    "[it's $(x)][][*]",
    "1;it's $(x);%s\\n\n2;it's $(x);%s\\n\n",
    "42\n",
  ]);
  expect(readdirSync(cwd).filter((name) => name.endsWith(".new"))).toEqual([]);
});

test("run follows sub-networks and activations to their end, and leaves no service behind", async () => {
  const jobs = [
    { name: "UP", script: "echo $$ > pid; exec sleep 600", startService: { name: "S", readyAfter: "200ms" } },
    { name: "SUB", network: "M", after: "UP" },
  ];
  const others = [
    network("M", [{ name: "B", script: "true", endOfJob: { ok: [{ activate: "O" }] } }]),
    network("O", [{ name: "C", script: "sleep 0.3; touch last" }]),
  ];
  const { status, err, cwd } = await runAlone([network("N", jobs), ...others], ["N"]);
  expect([status, existsSync(join(cwd, "last")), isRunning(linesOf(join(cwd, "pid"))[0])]).toEqual([0, true, false]);
  expect(err).toContain("M/1/B: Ended ok");
});

test.skipIf(process.getuid() !== 0)(
  "a job runs as its submit user, whose environment does not act on root's processes",
  async () => {
    const script =
      'id -un; echo "$PATH $HOME"; echo SET=1 >> $JOBNET_VARIABLES; tr "\\0" "\\n" < /proc/$$/environ | grep -c JOBNET_FOR_; true';
    const jobs = [
      { name: "A", script, env: { PATH: "/usr/bin:/bin:/odd" } },
      { name: "B", script: "true", submitUser: "no-such-user" },
    ];
    const daemon = await Daemon.start(network("N", jobs, { submitUser: "nobody" }));
    const { json } = await daemon.cli("activate", "N", "--wait", "--json");
    expect(json.jobs.map(({ message }) => message)).toEqual([
      "Ended ok",
      expect.stringContaining("the submit user no-such-user does not exist"),
    ]);
    expect((await daemon.cli("sysout", "N/1/A")).out).toMatch(/^nobody\n\/usr\/bin:\/bin:\/odd \/nonexistent\n0\n$/);
    expect([(await daemon.cli("variables")).out.includes("SET"), statSync(daemon.home).mode & 0o777]).toEqual([
      true,
      0o700,
    ]);
  },
);

test("an operator mends a night from the command line", async () => {
  const jobs = [
    { name: "A", script: "echo first; exit 1", resources: { R: { hold: "until-released" } } },
    { name: "B", script: "true", after: "A", inputs: [{ mailbox: "OPS" }] },
  ];
  const daemon = await Daemon.start({ kind: "resource", name: "R", quantity: 1 }, network("N", jobs));
  const say = async (line) => (await daemon.cli(...line.split(" "))).out;
  expect((await daemon.cli("activate", "N", "--wait")).status).toBe(1);
  expect(await daemon.cli("release", "N/1/A")).toMatchObject({
    status: 1,
    err: expect.stringContaining("it is not-ok"),
  });
  const edited = await jobnet(["jcl", "edit", "N/1/A", "--home", daemon.home], {
    env: { EDITOR: "sed -i 's/first; exit 1/second/'" },
  });
  expect(edited.out).toContain("-echo first; exit 1\n+echo second");
  await say("monitor hold");
  expect(await say("resubmit N/1")).toBe("resubmit: A\n");
  expect(await say("status")).toContain("held");
  await say("monitor release");
  const { id } = await eventually(async () => (await daemon.api("/mail?open=true")).messages[0]);
  expect(await say("mail list")).toMatch(/OPS.*open +May DEFAULT\/N\/1\/B start\?/);
  await say(`mail confirm ${id}`);
  expect((await daemon.ended("DEFAULT/N/1")).state).toBe("ok");
  expect([
    await say("sysout N/1/A --attempt 1"),
    await say("sysout N/1/A"),
    await say("jcl show N/1/A --attempt 1"),
  ]).toEqual(["first\n", "second\n", "echo first; exit 1\n"]);
  expect(await say("attempts N/1/A")).toMatch(/Exit code 1\n.*Exit code 0/);
  expect(await say("resources")).toMatch(/DEFAULT\/N\/1\/A +1 +holds \(until-released\)/);
  expect(await say("resource release R")).toContain("DEFAULT/N/1/A");
  writeFileSync(join(daemon.work, "new.sh"), "echo third\r\n");
  await daemon.cli("jcl", "edit", "N/1/A", "--file", join(daemon.work, "new.sh"));
  await say("rerun N/1/A --only");
  await daemon.ended("DEFAULT/N/1");
  expect(await say("sysout N/1/A")).toBe("third\n");
});

test("a sysout is copied before it is deleted, and the log tells of no failure", async () => {
  const endOfJob = { ok: [{ copySysout: { file: "copy" } }, { sysout: "delete" }] };
  const daemon = await Daemon.start(network("N", [{ name: "A", script: "echo kept", endOfJob }]));
  await daemon.cli("activate", "N", "--wait");
  await eventually(async () => Object.values(await daemon.api("/outbox"))[0].length === 0);
  expect(readFileSync(join(daemon.work, "copy"), "utf8")).toBe("kept\n");
  expect((await daemon.api("/log?code=EOR2510")).entries).toEqual([]);
});
