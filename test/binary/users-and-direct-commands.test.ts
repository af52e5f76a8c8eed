import { expect, test } from "bun:test";
import { chmodSync, chownSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon, jobnet, ROOT } from "../support/binary.ts";
import { eventually, folder, network, yaml } from "../support/files.ts";
import { inTerminal } from "../support/terminal.ts";

const one = (name, script = "true", more = {}) => network(name, [{ name: "A", script }], more);
const at = (daemon, words, options) => jobnet([...words, "--home", daemon.home], options);

test("the manual's table of name patterns holds, in the database and in memory", async () => {
  const examples = [
    ["AB*", "AB AB1 ABC ABEZ", "AA1 ACB"],
    ["AB>", "AB AB1 BBB ZZZZZZZ", "AA1 AAB"],
    ["AX<", "AB AWW AX", "AXA AY"],
    ["ABC?", "ABCA ABCZ", "AXC ABCAA"],
    ["A?C", "ABC ACC", "ABCA AC"],
    ["???", "ABC DEF", "AC DEFA"],
    ["ab>", "AB BBB A_", "AAB"],
    ["*", "AB ZZZZZZZ", ""],
  ].map(([pattern, ...lists]) => [pattern, ...lists.map((list) => list.split(" ").filter(Boolean))]);
  const names = [...new Set(examples.flatMap(([, yes, no]) => [...yes, ...no]))];
  const daemon = await Daemon.start(...names.flatMap((name) => [one(name), { kind: "resource", name, quantity: 1 }]));
  for (const [pattern, selected, others] of examples) {
    for (const [what, column] of [
      ["NETWORKS", 1],
      ["RESOURCES", 0],
    ]) {
      const found = (await daemon.cli("cmd", `LIST ${what} ${pattern}`, "--json")).json.rows.map((row) => row[column]);
      expect([pattern, [...selected, ...others].filter((name) => found.includes(name))]).toEqual([pattern, selected]);
    }
  }
});

test("a formula in a CSV report stays text", async () => {
  const jobs = ["=1+1", " @SUM(A1)", '-2,"x"', "plain"].map((description, n) => ({
    name: `J${n}`,
    dummy: true,
    description,
  }));
  const daemon = await Daemon.start(network("N", jobs));
  expect((await daemon.cli("report", "description", "--format", "csv")).out.split("\r\n").slice(1, -1)).toEqual([
    "DEFAULT,N,J0,dummy,'=1+1,,",
    "DEFAULT,N,J1,dummy,'@SUM(A1),,",
    `DEFAULT,N,J2,dummy,"'-2,""x""",,`,
    "DEFAULT,N,J3,dummy,plain,,",
  ]);
});

test("a user logs in, and a revoked token is refused", async () => {
  const daemon = await Daemon.start(one("MINE", "true", { owner: "HR" }), one("THEIRS"));
  await daemon.cli("user", "set", "CLERK", "--owner", "HR", "--right", "activate=no", "--language", "de");
  expect((await at(daemon, ["user", "password", "CLERK"], { input: "\uFEFFcorrect horse\r\n" })).status).toBe(0);
  expect(await at(daemon, ["login", "clerk"], { input: "wrong\n" })).toMatchObject({ status: 1, out: "" });
  const { token, id } = (await at(daemon, ["login", "clerk", "--json"], { input: "correct horse\n" })).json;
  const env = { JOBNET_TOKEN: token };
  expect((await at(daemon, ["networks", "--json"], { env })).json.networks).toMatchObject([{ network: "MINE" }]);
  expect((await at(daemon, ["activate", "MINE"], { env })).err).toMatch(/Recht.*activate.*JNT0410/);
  await daemon.cli("token", "revoke", id, "CLERK");
  expect((await at(daemon, ["networks"], { env })).err).toContain("JNT0401");
  const stored = ["jobnet.db", "jobnet.db-wal"].map((name) => readFileSync(join(daemon.home, name), "latin1")).join();
  expect([token, "correct horse", "$argon2id$"].map((text) => stored.includes(text))).toEqual([false, false, true]);
});

test.skipIf(!Bun.which("openssl"))(
  "TLS is served from a certificate and key, and plain HTTP beyond loopback must be asked for",
  async () => {
    const cwd = folder();
    const make = (name) =>
      Bun.$`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.crt`
        .cwd(cwd)
        .quiet();
    await Promise.all([make("a"), make("b")]);
    const serve = (...words) => jobnet(["serve", "--port", "0", "--home", join(cwd, "home"), ...words], { cwd });
    expect(await serve("--host", "0.0.0.0")).toMatchObject({
      status: 2,
      err: expect.stringContaining("--allow-plain-http"),
    });
    expect((await serve("--tls-cert", "a.crt", "--tls-key", "b.key")).err).toContain("b.key is not the key of a.crt");
    expect((await serve("--tls-cert", "a.key", "--tls-key", "a.key")).err).toContain(
      "a.key cannot be read as a certificate",
    );

    const daemon = new Daemon();
    await daemon.start({}, ["--tls-cert", join(cwd, "a.crt"), "--tls-key", join(cwd, "a.key")]);
    expect(daemon.url).toStartWith("https://127.0.0.1:");
    expect((await daemon.cli("status")).status).toBe(0);
    const remote = (env) => jobnet(["status", "--url", daemon.url], { env: { JOBNET_TOKEN: daemon.token, ...env } });
    expect((await remote({})).err).toContain("is not trusted");
    expect((await remote({ NODE_EXTRA_CA_CERTS: join(cwd, "a.crt") })).status).toBe(0);
    const login = await fetch(`${daemon.url}/login`, {
      method: "POST",
      redirect: "manual",
      headers: { Origin: daemon.url },
      body: new URLSearchParams({ user: "admin", password: daemon.token }),
      tls: { ca: readFileSync(join(cwd, "a.crt")) },
    });
    expect(login.headers.getSetCookie()[0]).toMatch(/HttpOnly; Secure/);
  },
);

test.skipIf(process.getuid() !== 0)(
  "a general user's job runs, and reads its files, as the granted account alone",
  async () => {
    const files = folder({
      "open.sh": "id -un; id -gn",
      "closed.sh": "echo root's secret",
      "group.sh": "echo of the group",
    });
    chmodSync(files, 0o755);
    chmodSync(join(files, "closed.sh"), 0o600);
    chmodSync(join(files, "group.sh"), 0o640);
    chownSync(join(files, "group.sh"), 0, 1);
    const daemon = await Daemon.start();
    const env = { JOBNET_TOKEN: await daemon.addUser("CLERK", { owner: "HR" }) };
    const apply = (...jobs) =>
      at(daemon, ["apply", join(folder({ "n.yaml": yaml(network("N", jobs, { owner: "HR" })) }), "n.yaml")], { env });
    expect((await apply({ name: "A", script: "id" })).err).toContain("JNT0421");

    await daemon.apply({ kind: "settings", grants: [{ owner: "HR", submitUsers: "nobody", submitGroups: "daemon" }] });
    expect((await apply({ name: "A", script: "id", submitUser: "root" })).err).toMatch(
      /n.yaml:\d+: owner HR may not submit as root/,
    );
    expect((await apply({ name: "A", script: "id", submitGroup: "root" })).err).toContain(
      "may not submit as group root",
    );
    await apply(
      { name: "OPEN", scriptFile: join(files, "open.sh"), submitGroup: "daemon" },
      { name: "GROUP", scriptFile: join(files, "group.sh"), submitGroup: "daemon" },
      { name: "CLOSED", scriptFile: join(files, "closed.sh") },
      {
        name: "PEEK",
        script: "true",
        endOfJob: { checks: { file: join(files, "closed.sh"), contains: "root.*", pattern: true } },
      },
      {
        name: "CHECK",
        script: "true",
        endOfJob: { checks: { file: join(files, "open.sh"), contains: "id.*", pattern: true, missing: true } },
      },
    );
    const refused = expect.stringContaining("nobody may not read it");
    const { jobs } = (await at(daemon, ["activate", "N", "--wait", "--json"], { env })).json;
    expect(jobs.map((job) => job.message)).toEqual(["Ended ok", "Ended ok", refused, refused, "Ended ok"]);
    expect((await daemon.cli("sysout", "HR/N/1/OPEN")).out).toBe("nobody\ndaemon\n");

    await daemon.apply({ kind: "settings" });
    const again = (await daemon.cli("activate", "HR/N", "--job", "PEEK", "--wait", "--json")).json;
    expect(again.jobs[0]).toMatchObject({ attempt: 0, message: expect.stringContaining("may not submit as anyone") });
  },
);

test("ADD, MODIFY and EDIT go through $EDITOR, and a text with a fault is kept", async () => {
  const daemon = await Daemon.start();
  const edit = (line, change) => at(daemon, ["cmd", line], { env: { EDITOR: `sed -i '${change}'`, TMPDIR: folder() } });
  expect((await edit("add net PAY", "s/hello/first/")).out).toBe("network DEFAULT/PAY: added\n");
  expect((await edit("add net PAY", "s/hello/second/")).err).toContain("JNT1006");
  const faulty = await edit("edit jcl first pay", "$a echo §!D<");
  expect(faulty).toMatchObject({ status: 2, err: expect.stringContaining("first.sh:2: ") });
  expect(readFileSync(/kept in (\S+)/.exec(faulty.err)[1], "utf8")).toContain("§!D<");
  await edit("edit jcl first pay", "s/first/edited/");
  await daemon.cli("activate", "PAY", "--wait");
  expect((await daemon.cli("sysout", "PAY/1/FIRST")).out).toBe("edited\n");
});

test("the console completes, remembers, and mends a fault in the editor", async () => {
  const daemon = await Daemon.start(one("PAYROLL"));
  const cwd = folder();
  const words = ["console", "--home", daemon.home];
  const first = inTerminal(words, cwd, {
    EDITOR: "sed -i -e s/scrpt/script/ -e t -e s/script/scrpt/ -e s/true/false/",
  });
  await first.answer("DEFAULT> ", "modify job A pa\t");
  await first.answer("paYROLL", "\r");
  await first.answer("Edit it again?", "\r");
  await first.answer("PAYROLL: changed", "");
  await eventually(() => /changed\s.*DEFAULT> /s.test(first.screen()));
  first.child.terminal.write("\x04");
  expect(await first.child.exited).toBe(0);

  const second = inTerminal(words, cwd);
  await second.answer("DEFAULT> ", "\x1b[A");
  await second.answer("modify job A paYROLL", "\x15fin\r");
  expect(await second.child.exited).toBe(0);
  const piped = await at(daemon, ["console"], { input: "nonsense\nreports details\nfin\ntech\n" });
  expect(piped).toMatchObject({ status: 1, out: expect.stringMatching(/JCL: +false\n$/) });
});

test("metrics, diagrams and the sample application", async () => {
  const daemon = await Daemon.start(
    network("N", [
      { name: "A", script: "exit 1" },
      { name: "B", after: "A", script: "true" },
    ]),
  );
  await daemon.cli("activate", "N", "--wait");
  expect((await fetch(`${daemon.url}/metrics`)).status).toBe(401);
  const text = await (
    await fetch(`${daemon.url}/metrics`, { headers: { Authorization: `Bearer ${daemon.token}` } })
  ).text();
  expect(text.split("\n")).toEqual(
    expect.arrayContaining([
      'jobnet_jobs{state="not-ok"} 1',
      'jobnet_jobs{state="waiting"} 1',
      "jobnet_late_jobs 0",
      "jobnet_outbox_length 0",
      "jobnet_submission_delay_seconds_count 1",
      expect.stringMatching(/^jobnet_cycle_seconds_count [1-9]/),
    ]),
  );
  expect((await daemon.cli("diagram", "N/last")).out).toMatch(/^<svg .*>not ok<.*>waiting</s);
  expect((await daemon.cli("cmd", "export diagram N dot")).out).toContain('"A" -> "B";');
  await daemon.cli("apply", join(ROOT, "examples"));
  expect((await daemon.cli("app", "slow-jobs", "owner=DEFAULT", "net=N", "count=1")).out).toMatch(
    /^JOB +STATE +SECONDS\nA +not-ok +[\d.]+\n$/,
  );
});

test("the log and conditions take a run without its owner, unless a network has that very name", async () => {
  const jobs = [{ name: "A", dummy: true, inputs: ["APPROVED"] }];
  const daemon = await Daemon.start(network("N", jobs), network("7", jobs, { owner: "N" }));
  await daemon.cli("activate", "N");
  const set = async (address) => {
    const { json, err } = await daemon.cli("condition", "set", address, "--json");
    return [...json.conditions.map(({ owner, network, run }) => `${owner}/${network}/${run}`), err];
  };
  expect(await set("N/1/APPROVED")).toEqual(["DEFAULT/N/1", ""]);
  expect((await daemon.ended("DEFAULT/N/1")).state).toBe("ok");
  expect(await set("N/7/APPROVED")).toEqual(["N/7/0", ""]);
  expect(await set("DEFAULT/TYPO/X")).toEqual(["DEFAULT/TYPO/0", expect.stringContaining("no network DEFAULT/TYPO")]);
  for (const address of ["N/1", "N/last", "DEFAULT/N/last", "N/1/A"])
    expect((await daemon.cli("log", address)).out).toContain("DEFAULT/N/1/A");
});
