import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BINARY, Daemon, jobnet, runAlone } from "../support/binary.ts";
import { atEnd, folder, linesOf, network, routine, table, yaml } from "../support/files.ts";
import { inTerminal } from "../support/terminal.ts";

test("each kind of runaway fails its own job with the cap's name, while other jobs and the API go on", async () => {
  const runaways = {
    LOOP: ["for (;;) {}", "time cap of 5s"],
    HOG: ["const a = []; for (;;) a.push('x'.repeat(1e6) + a.length);", "memory cap of 64 MB"],
    RECURSION: ["const f = () => f() + 1; f();", "stack cap"],
    PATTERN: ["/(a+)+$/.test('a'.repeat(60) + 'b');", "time cap of 5s"],
    PROMISE: ["await new Promise(() => {});", "time cap of 5s"],
  };
  const routines = [...Object.entries(runaways).map(([name, [body]]) => routine(name, body)), routine("fine", "")];
  const jobs = [
    ...Object.keys(runaways).map((name) => ({ name, routine: name })),
    { name: "MACRO", macro: "§ for (;;) {\na line that is printed without end\n§ }" },
  ];
  const files = Object.fromEntries(routines.map((one) => [`routines/${one.routine}`, one.source]));
  const others = network("OTHER", [
    { name: "SHELL", script: "true" },
    { name: "ROUTINE", routine: "fine" },
  ]);
  const daemon = await Daemon.start();
  await daemon.cli("apply", folder({ ...files, "n.yaml": yaml(network("N", jobs), others) }));

  await daemon.api("/networks/DEFAULT/N/runs", {});
  await daemon.api("/networks/DEFAULT/OTHER/runs", {});
  const meanwhile = await daemon.ended("DEFAULT/OTHER/1");
  const ended = await daemon.ended("DEFAULT/N/1");
  expect([meanwhile.state, meanwhile.endedAt < ended.jobs[0].endedAt]).toEqual(["ok", true]);
  const caps = [...Object.values(runaways).map(([, cap]) => cap), "size cap of 4 MiB"];
  expect(ended.jobs).toMatchObject(caps.map((cap) => ({ state: "not-ok", message: expect.stringContaining(cap) })));
  expect((await daemon.cli("activate", "OTHER", "--wait")).status).toBe(0);
});

test("a routine in the binary finds nothing of the host or of an earlier call", async () => {
  const body = `const seen = [typeof process, typeof Bun, typeof require, typeof globalThis.left, typeof [].left, await import("node:fs").then(() => "fs", () => "undefined")];
    globalThis.left = Array.prototype.left = 1;
    return { rc: seen.filter((type) => type !== "undefined").length + calls++ };`;
  const files = { "routines/r.js": `let calls = 0;\n${routine("r", body).source}` };
  const { json } = await runAlone(
    network("N", [
      { name: "A", routine: "r" },
      { name: "B", routine: "r", after: "A" },
    ]),
    [],
    files,
  );
  expect(json.jobs).toMatchObject([{ state: "ok" }, { state: "ok" }]);
});

test("--set 'X=a; touch pwned' creates no file, and through !Q the job receives the exact text", async () => {
  const jobs = [
    { name: "PLAIN", script: "echo §X" },
    { name: "MACRO", macro: 'echo §{symbol("X")}' },
    { name: "QUOTED", script: 'printf "%s\\n" §!Q<X> "<§!Q<X>>" "$@" > got' },
  ];
  const { json, cwd } = await runAlone(network("N", jobs), [
    "--set",
    "X=a; touch pwned",
    "--set",
    "CMDLINE-QUOTED=$(touch pwned)",
  ]);
  expect([json.jobs.map(({ state }) => state), existsSync(join(cwd, "pwned"))]).toEqual([
    ["not-ok", "not-ok", "ok"],
    false,
  ]);
  expect(linesOf(join(cwd, "got"))).toEqual(["a; touch pwned", "<a; touch pwned>", "$(touch", "pwned)"]);
});

test("secrets reach a job through its environment, and are nowhere else", async () => {
  const secrets = ["hunter2-from-yaml", "from-a-credential", "typed-on-stdin"];
  const credentials = folder({ db: `${secrets[1]}\n` });
  const symbols = { ONE: { secret: true, value: secrets[0] }, TWO: { file: "db" }, THREE: { secret: true } };
  const script = `echo "$A $B $C" | tee got; echo "V=$A" >> $JOBNET_VARIABLES; cat /proc/$$/cmdline /proc/$PPID/cmdline > arguments
head -c 1048510 /dev/zero; echo "$A$A$A"; exit 1`;
  const endOfJob = {
    checks: [{ sysout: "url:" }],
    notOk: [
      { symbol: "COPY", fromSysout: "^(.*) url" },
      { message: "§ONE", to: "OPS" },
    ],
  };
  const jobs = [
    { name: "A", script, env: { A: "§ONE", B: "url:§TWO", C: "§THREE" }, log: { messages: "url" }, endOfJob },
    { name: "B", script: "echo §ONE" },
    { name: "C", macro: '§{symbol("ONE")}' },
  ];
  const daemon = new Daemon();
  await daemon.start({ CREDENTIALS_DIRECTORY: credentials });
  await daemon.apply(table(symbols), network("N", jobs, { symbolTable: "T" }));
  await Bun.spawn([BINARY, "symbol", "set", "T", "THREE", "--home", daemon.home], {
    stdin: Buffer.from(`${secrets[2]}\n`),
    stdout: "ignore",
  }).exited;
  const run = await daemon.cli("activate", "N", "--wait", "--json");
  expect(linesOf(join(daemon.work, "got"))).toEqual([`${secrets[0]} url:${secrets[1]} ${secrets[2]}`]);
  expect(run.json.jobs.slice(1)).toMatchObject(
    ["B", "C"].map(() => ({ message: expect.stringContaining("is secret") })),
  );

  const commands = [
    "sysout N/1/A",
    "log --limit 999",
    "symbols T",
    "symbols N/1",
    "variables",
    "mail list",
    "jcl show N/1/A",
  ];
  const shown = await Promise.all(commands.map(async (line) => (await daemon.cli(...line.split(" "))).out));
  expect(shown[0]).toStartWith(`${"*".repeat(17)} url:${"*".repeat(17)} ${"*".repeat(14)}\n`);
  const inHome = readdirSync(daemon.home, { recursive: true }).map((name) => join(daemon.home, name));
  const stored = inHome
    .filter((path) => statSync(path).isFile() && !/\.(sysout|variables)$|work\/got$/.test(path))
    .map((path) => readFileSync(path, "latin1"));
  expect(
    [run.out, run.err, ...shown, ...stored].filter((text) =>
      [...secrets, "hunter2", "from-yaml"].some((secret) => text.includes(secret)),
    ),
  ).toEqual([]);
  expect((await daemon.cli("apply", folder({ "t.yaml": yaml(table(symbols)) }))).out).toContain("unchanged");

  await daemon.stop();
  rmSync(join(daemon.home, "secret.key"));
  await daemon.start();
  expect((await daemon.cli("activate", "N", "--wait")).out).toContain("secret.key is missing");
  expect(await daemon.cli("sysout", "N/1/A")).toMatchObject({ status: 1, out: "" });
});

test("a terminal is prompted, asked again after a bad value, and can cancel", async () => {
  const symbols = {
    KEEP: { value: "kept", prompt: "always" },
    LIMIT: { format: "N", max: 9, prompt: "if-empty", promptText: "How many?" },
    PW: { secret: true, prompt: "always" },
  };
  const cwd = folder({
    "n.yaml": yaml(
      table(symbols),
      network("N", [{ name: "A", script: "echo §KEEP §LIMIT $PW > got", env: { PW: "§PW" } }], { symbolTable: "T" }),
    ),
  });
  const cancelled = inTerminal(["run", "."], cwd);
  await cancelled.answer("KEEP [kept]: ", "\x03");
  expect([await cancelled.child.exited, existsSync(join(cwd, "got"))]).toEqual([1, false]);

  const { child, answer, screen } = inTerminal(["run", "."], cwd);
  await answer("KEEP [kept]: ", "\r");
  await answer("How many? (LIMIT): ", "10\r");
  await answer("more than the most allowed", "7\r");
  await answer("PW: ", "hunter2\r");
  expect([await child.exited, linesOf(join(cwd, "got")), screen().includes("hunter2")]).toEqual([
    0,
    ["kept 7 hunter2"],
    false,
  ]);
  expect(await jobnet(["run", "."], { cwd })).toMatchObject({
    status: 2,
    err: expect.stringContaining("A value is needed for LIMIT (How many?), PW"),
  });
});

test("every sample can be listed, shown and run", async () => {
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response("up") });
  atEnd(() => server.stop(true));
  const cwd = folder({ "a.txt": "x" });
  const { samples } = (await jobnet(["routine", "samples", "--json"])).json;
  expect(samples.map(({ name }) => `${name}.ts`).sort()).toEqual(
    readdirSync(join(BINARY, "../../routines"))
      .filter((name) => name !== "jobnet.d.ts")
      .sort(),
  );
  for (const { name, summary } of samples) {
    expect((await jobnet(["routine", "show", name])).out).toContain(summary);
    const words = [
      "--allow-write",
      ".",
      "--allow-host",
      server.url.host,
      "--param",
      `url=${server.url}`,
      ...(name === "file-exists" ? ["--param", "path=a.txt"] : []),
    ];
    expect(await jobnet(["routine", "test", name, ...words], { cwd })).toMatchObject({
      status: 0,
      out: expect.stringContaining('Returned {"rc":0'),
    });
  }
  expect(await jobnet(["routine", "test", "write-file"], { cwd })).toMatchObject({
    status: 1,
    out: expect.stringContaining("not granted"),
  });
});

test("routine check and routine test take a file with its imports; render lets a macro's function read files", async () => {
  const cwd = folder({
    "routines/rows.ts":
      'import type { CheckParameters } from "./jobnet";\nimport { count } from "./lib";\nexport default (p: CheckParameters) => { console.log(count(p.sysout)); };',
    "routines/lib.js": "export const count = (text) => text.length;",
    "routines/FIRST.js": "export default async (p, api) => (await api.files.read(p.parameters[0])).trim();",
    "data.txt": "42\n",
    "n.yaml": yaml(
      network("N", [
        { name: "A", script: "echo §!FIRST<data.txt>" },
        { name: "B", script: "§GONE" },
      ]),
    ),
  });
  const run = (line) => jobnet(line.split(" "), { cwd });
  expect((await run("routine check routines/rows.ts")).out).toBe("2 routines checked: no faults\n");
  expect((await run("routine test routines/rows.ts --call-place end-of-job-check --param sysout=abc")).out).toBe(
    '3\nReturned {"rc":0,"text":""}\n',
  );
  expect((await run("render . N/A")).out).toBe("echo 42\n");
  expect(await run("check . --jcl")).toMatchObject({
    status: 2,
    err: "DEFAULT/N/B: line 1: symbol GONE is not defined\n",
  });
  writeFileSync(join(cwd, "routines/lib.js"), "\nexport const = 1;");
  expect(await run("routine check routines/rows.ts")).toMatchObject({
    status: 2,
    err: expect.stringContaining("routines/lib.js:2: SyntaxError"),
  });
});
