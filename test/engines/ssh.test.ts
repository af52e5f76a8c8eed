import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SshDriver } from "../../src/nodes/shell/ssh-driver.ts";
import { Daemon, runAlone } from "../support/binary.ts";
import { eventually, folder, isRunning, linesOf, network, routine, table } from "../support/files.ts";
import { AWKWARD, follow, machine, sysoutOf } from "../support/machines.ts";
import { hasEngines } from "../support/slurm.ts";
import { Sshd } from "../support/sshd.ts";

const nodeOf = (sshd, more) => ({ kind: "node", name: "db1", every: "100ms", ...sshd.definition, ...more });
const recordOf = ({ sshd, definition, launch }) => join(sshd.home, definition.spool, launch("").folder, "A.1.x.record");

describe.skipIf(!hasEngines)("an ssh node", () => {
  test("serves many jobs over one login, and asks about all of them in one call", async () => {
    const { node, launch, job, release, sshd, runs } = await machine("ssh");
    const ends = Array.from({ length: 30 }, (_, n) => follow(node, launch(job({ waits: true }), { key: `J${n}.1.x` })));
    await eventually(() => runs() === 30);
    const { status } = SshDriver.prototype;
    const asked = [];
    SshDriver.prototype.status = function (attempts) {
      asked.push(attempts.length);
      return status.call(this, attempts);
    };
    await eventually(() => asked.includes(30)).finally(() => Object.assign(SshDriver.prototype, { status }));
    release();
    await Promise.all(ends);
    expect(sshd.logins).toBe(1);
  });

  test("a job outlives the connection and the server, and stays running until the truth is known", async () => {
    const { node, launch, job, release, sshd, runs } = await machine("ssh");
    const heard = [];
    const ended = follow(node, launch(job({ code: 9, waits: true })), { heard });
    await eventually(() => runs() === 1);
    await sshd.stop();
    release();
    await eventually(() => heard.some((text) => text.includes("Connection refused")));
    expect(Bun.peek.status(ended)).toBe("pending");
    await sshd.restart();
    expect([(await ended).outcome.exitCode, runs()]).toEqual([9, 1]);
  });

  test.each([
    [
      "whose processes vanish",
      (record) => process.kill(-Number(readFileSync(record, "utf8").split(" ")[1]), "SIGKILL"),
      "processes are gone",
    ],
    [
      "of an earlier boot",
      (record) => writeFileSync(record, readFileSync(record, "utf8").replace(/\S+\n/, "other-boot\n")),
      "restarted",
    ],
  ])("a job %s is lost, and not started again", async (_, harm, reason) => {
    const far = await machine("ssh");
    const ended = follow(far.node, far.launch(far.job({ waits: true })));
    await eventually(() => far.runs() === 1 && far.node.hasStarted(far.launch("")));
    harm(recordOf(far));
    expect((await ended).outcome).toMatchObject({ kind: "lost", reason: expect.stringContaining(reason) });
    far.release();
    expect(far.runs()).toBe(1);
  });

  test("a missing working folder starts nothing", async () => {
    const { node, launch, job, runs } = await machine("ssh");
    const { outcome } = await follow(node, launch(job({}), { cwd: AWKWARD }));
    expect([outcome, runs()]).toEqual([
      { kind: "not-started", reason: `the working folder ${AWKWARD} does not exist` },
      0,
    ]);
  });

  test("what a login script prints does not get into answers or files", async () => {
    const { node, launch, sshd, file } = await machine("ssh");
    writeFileSync(join(sshd.home, ".bashrc"), "echo Welcome; echo noise >&2; trap 'echo Bye' EXIT; cd /\n");
    const one = launch("pwd");
    await follow(node, one);
    expect(await sysoutOf(node, one)).toBe(`${sshd.home}\n`);
    expect(Buffer.from(await node.readFile(file("f", "text"), 10)).toString()).toBe("text");
  });

  test("an upload that is cut leaves the old file and no draft", async () => {
    const { node, file, sshd, traces } = await machine("ssh");
    const source = join(folder(), "big");
    writeFileSync(source, Buffer.alloc(200_000_000));
    const upload = node.upload(source, file("target", "old"), {}).catch((error) => error);
    await eventually(() => readdirSync(traces).length > 1);
    await sshd.cut();
    expect(await upload).toBeInstanceOf(Error);
    await eventually(() => readdirSync(traces).length === 1);
    expect(readFileSync(file("target"), "utf8")).toBe("old");
  });

  test("a changed host key is refused with both the key and the remedy, and its jobs wait", async () => {
    const sshd = await Sshd.start();
    await sshd.changeHostKey();
    const daemon = await Daemon.start(nodeOf(sshd), network("N", [{ name: "A", node: "db1", script: "touch ran" }]));
    await daemon.cli("activate", "N");
    const { out } = await eventually(async () => {
      const why = await daemon.cli("why", "N/1/A");
      return why.out.includes("node not active") && why;
    });
    expect(out).toMatch(/the host key of 127.0.0.1 has changed to SHA256:\S+, so it is refused; .*known_hosts/);
    expect([sshd.logins, existsSync(join(sshd.home, "ran"))]).toEqual([0, false]);
    writeFileSync(sshd.definition.knownHostsFile, "");
    expect((await daemon.cli("cmd", "STATUS NODES")).out).toMatch(
      /db1 .* not-active .*host key of 127.0.0.1 is not in/,
    );
  });

  test("a password logs in, and a wrong one is sent once, whatever asks and however often the daemon starts", async () => {
    const { node, open, launch, job, sshd } = await machine("ssh", { server: { password: "pa55 w'rd" } });
    expect((await follow(node, launch(job({ code: 3 })))).outcome.exitCode).toBe(3);
    node.close();
    await sshd.cut();
    for (const one of [open({ password: "wrong" }), open({ password: "wrong" })])
      for (const { reason } of await Promise.allSettled([one.probe(), one.probe()]))
        expect(reason.message).toContain("rejected");
    expect(sshd.wrongPasswords).toBe(1);
  });

  test.each([
    ["takes a key is passed", undefined],
    ["asks for a password gets none", "the same"],
  ])("a jump host that %s", async (_, password) => {
    const jump = await Sshd.start({ password, forwards: true });
    const { node, sshd } = await machine("ssh", { server: { password: "the same" } });
    const { port, identityFile, knownHostsFile } = jump.definition;
    const keys = `HostName 127.0.0.1\nPort ${port}\nIdentityFile "${identityFile}"\nUserKnownHostsFile "${knownHostsFile}"`;
    const configFile = join(folder({ config: `Host jump\n${keys}\nHost 127.0.0.1\nProxyJump jump\n` }), "config");
    node.use({ definition: { name: "far", ...sshd.definition, configFile }, user: "root", password: "the same" });
    if (password) await expect(node.probe()).rejects.toThrow("a jump host asks for a password");
    else await node.probe();
    expect([jump.logins, jump.wrongPasswords, sshd.logins]).toEqual(password ? [0, 0, 0] : [1, 0, 1]);
  });

  test.each([
    [true, "from the profile\n"],
    [false, "\n"],
  ])("with loginShell %p a job sees %j", async (loginShell, seen) => {
    const { node, launch, sshd } = await machine("ssh", { keys: { loginShell } });
    writeFileSync(join(sshd.home, ".profile"), "echo Welcome; read answer; export SITE='from the profile'\n");
    const one = launch('echo "$SITE"');
    await follow(node, one);
    expect(await sysoutOf(node, one)).toBe(seen);
  });

  test.each(["ssh", "ssh to BusyBox"])(
    "a stop over %s reaches a process that has left the job's group",
    async (type) => {
      const { node, launch, file } = await machine(type);
      const one = launch(`setsid sh -c 'echo $$ > ${file("pid")}; exec sleep 100' & wait`);
      const ended = follow(node, one);
      const pid = await eventually(() => linesOf(file("pid"))[0]);
      node.stop(one, 200);
      await ended;
      expect(isRunning(pid)).toBe(false);
    },
  );

  test("LOGON NODE stores a key's passphrase, encrypted", async () => {
    const sshd = await Sshd.start();
    sshd.protectKey("open sesame");
    const daemon = await Daemon.start(nodeOf(sshd), network("N", [{ name: "A", node: "db1", script: "env" }]));
    await daemon.cli("activate", "N");
    const logOn = (input) => daemon.cliWith(input, "cmd", `LOGON NODE db1 ${sshd.definition.user}`);
    expect(await logOn("wrong\n")).toMatchObject({ status: 1, err: expect.stringContaining("rejected") });
    expect((await logOn("open sesame\r\n")).status).toBe(0);
    expect((await daemon.ended("DEFAULT/N/1")).state).toBe("ok");
    await daemon.stop();
    expect(Bun.spawnSync(["grep", "-r", "open sesame", daemon.home]).exitCode).toBe(1);
  });

  test("file inputs, a JCL node, transfers, a sysout copy and routines' views work with awkward names", async () => {
    const sshd = await Sshd.start();
    const [here, there] = [folder({ "script.sh": 'echo "far §WHO $PW"' }), folder({ [AWKWARD]: "delivered\n" })];
    const far = (name) => join(there, name);
    const views = routine(
      "views",
      `const on = { node: "7" }, at = ${JSON.stringify(far(AWKWARD))};
       await api.files.write(at + ".2", "a", on);
       await api.files.write(at + ".2", "b", { ...on, append: true });
       await api.files.copy(at + ".2", at + ".3", on);
       const denied = await api.files.read(${JSON.stringify(far("../../etc/hostname"))}, on).catch((error) => error.message);
       console.log(JSON.stringify([await api.files.exists(at, on), (await api.files.stat(at, on)).size, await api.files.stat(at + "x", on),
         await api.files.read(at + ".3", on), (await api.files.list(${JSON.stringify(there)}, on)).map((one) => one.name), (await api.disk.space(at, on)).freeBytes > 0, denied]));`,
    );
    const daemon = await Daemon.start(
      nodeOf(sshd, { number: 7 }),
      { kind: "routine", name: "views", source: views.source },
      { kind: "settings", grants: [{ owner: "DEFAULT", nodes: ["db1"], write: [there] }] },
      table({ WHO: "world", PW: { secret: true, value: "hunter2hunter2" } }),
      network(
        "N",
        [
          { name: "VIEW", routine: "views" },
          {
            name: "FETCH",
            after: "VIEW",
            inputs: { file: far(AWKWARD) },
            transfer: { from: { file: far(AWKWARD) }, to: { node: "local", file: join(here, AWKWARD) } },
          },
          {
            name: "RUN",
            after: "FETCH",
            jclNode: "local",
            scriptFile: join(here, "script.sh"),
            env: { PW: "§PW" },
            endOfJob: {
              checks: { file: far(AWKWARD), contains: "delivered", missing: true },
              ok: [{ copySysout: { file: far(`${AWKWARD}.log`) } }, { sysout: "delete" }],
            },
          },
        ],
        { node: 7, symbolTable: "T" },
      ),
    );
    expect((await daemon.cli("activate", "N", "--wait")).status).toBe(0);
    expect(readFileSync(join(here, AWKWARD), "utf8")).toBe("delivered\n");
    expect(JSON.parse((await daemon.cli("sysout", "N/1/VIEW")).out)).toEqual([
      true,
      10,
      null,
      "ab",
      [AWKWARD, `${AWKWARD}.2`, `${AWKWARD}.3`],
      true,
      expect.stringContaining("is not granted"),
    ]);
    expect(await eventually(() => linesOf(far(`${AWKWARD}.log`))[0])).toMatch(/^far world \*+$/);
    await eventually(() => Bun.spawnSync(["grep", "-rq", "hunter2", sshd.home, daemon.home]).exitCode === 1);
    expect(Bun.spawnSync(["find", sshd.home, here, there, daemon.home, "-name", "pwned"]).stdout.toString()).toBe("");
  });

  test("jobnet run uses nodes too, and leaves no connection behind", async () => {
    const sshd = await Sshd.start();
    const { json } = await runAlone([nodeOf(sshd), network("N", [{ name: "A", node: "db1", script: "exit 3" }])]);
    expect(json.jobs[0]).toMatchObject({ exitCode: 3, node: "db1" });
    await eventually(() => sshd.connections === 0);
    expect(readdirSync(join(sshd.home, ".jobnet/spool"))).toEqual([]);
  });

  test("a job that has ended by itself while its timeout could not reach it keeps its result", async () => {
    const sshd = await Sshd.start();
    const job = {
      name: "A",
      node: "db1",
      timeout: "2s",
      retry: 1,
      script: "echo ran >> runs; until [ -e go ]; do sleep 0.05; done",
    };
    const daemon = await Daemon.start(nodeOf(sshd), network("N", [job]));
    await daemon.cli("activate", "N");
    await eventually(() => existsSync(join(sshd.home, "runs")));
    await sshd.stop();
    await eventually(async () => (await daemon.api("/log?code=JNT4017")).entries.length > 0);
    await Bun.sleep(100);
    writeFileSync(join(sshd.home, "go"), "");
    await sshd.restart();
    await daemon.cli("nodes");
    expect([(await daemon.ended("DEFAULT/N/1")).state, linesOf(join(sshd.home, "runs"))]).toEqual(["ok", ["ran"]]);
  });
});
