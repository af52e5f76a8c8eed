import { describe, expect, test } from "bun:test";
import { chmodSync, existsSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually, folder, isRunning, linesOf } from "../support/files.ts";
import { AWKWARD, follow, hasSshd, machine, sysoutOf } from "../support/machines.ts";
import { hasEngines } from "../support/slurm.ts";
import { report } from "../support/zosmf-answers.ts";

const TYPES = [
  "local",
  "zosmf",
  "command",
  ...(hasEngines && hasSshd ? ["ssh", "ssh to BusyBox", "slurm", "slurm over ssh"] : []),
];

describe.each(TYPES)("a node of type %s", (type) => {
  const hasShell = type !== "zosmf";
  const hasFiles = type !== "command";

  test("answers, runs a job once, and gives its exit code and sysout", async () => {
    const { node, launch, job, runs } = await machine(type);
    await node.probe();
    const one = launch(job({ say: "hello", code: 7 }));
    const before = Date.now();
    const { outcome, endedAtMs } = await follow(node, one);
    expect([outcome.kind, outcome.exitCode, runs()]).toEqual(["exited", 7, 1]);
    expect(endedAtMs).toBeWithin(before - 1000, Date.now() + 1);
    expect(await sysoutOf(node, one)).toContain("hello\n");
    expect(await node.sysoutSize(one)).toBe(Buffer.byteLength(await sysoutOf(node, one)));
    const [found, missing] = await node.scan(one, [
      { text: "hel+o$", isPattern: true, keep: "last" },
      { text: "goodbye", keep: 1 },
    ]);
    expect([found[0].value, missing]).toEqual(["hello", []]);
  });

  test("keeps the ends of several jobs apart", async () => {
    const { node, launch, job, runs } = await machine(type);
    const codes = [0, 1, 2, 3, 4, 5];
    const ends = await Promise.all(codes.map((code) => follow(node, launch(job({ code }), { key: `J${code}.1.x` }))));
    expect([ends.map(({ outcome }) => outcome.exitCode), runs()]).toEqual([codes, 6]);
  });

  test("shows the sysout of a running job, which a later daemon adopts", async () => {
    const { node, open, launch, job, runs, release } = await machine(type);
    const one = launch(job({ say: "so-far", code: 3, waits: true }));
    follow(node, one);
    await eventually(async () => node.hasStarted(one) && (await sysoutOf(node, one)).includes("so-far\n"));
    node.close();
    const later = open();
    const ended = follow(later, one);
    await eventually(() => later.hasStarted(one));
    release();
    expect([(await ended).outcome.exitCode, runs()]).toEqual([3, 1]);
    expect((await sysoutOf(later, one)).match(/^so-far$/gm)).toHaveLength(1);
  });

  test("reports an end again, whenever the daemon died", async () => {
    const { node, open, launch, job, runs, forgetAnswers } = await machine(type);
    const one = launch(job({ code: 5 }));
    await follow(node, one);
    node.close();
    expect((await follow(open(), one)).outcome.exitCode).toBe(5);
    forgetAnswers();
    expect([(await follow(open(), one)).outcome.exitCode, runs()]).toEqual([5, 1]);
  });

  test("finds a running job whose submission's answer was lost", async () => {
    const { node, open, launch, job, runs, release, forgetAnswers } = await machine(type);
    const one = launch(job({ code: 2, waits: true }));
    follow(node, one);
    await eventually(() => node.hasStarted(one));
    node.close();
    forgetAnswers();
    const later = open();
    const ended = follow(later, one);
    await eventually(() => later.hasStarted(one));
    release();
    expect([(await ended).outcome.exitCode, runs()]).toEqual([2, 1]);
  });

  test.if(type !== "local")(
    "doubts a job that does not show, neither ends nor repeats it, and follows it again",
    async () => {
      const { node, launch, job, runs, release, hide } = await machine(type);
      const [one, heard] = [launch(job({ code: 6, waits: true })), []];
      // Slurm's own is over a minute.
      node.reached.driver.lagMs = 200;
      const ended = follow(node, one, { heard });
      await eventually(() => node.hasStarted(one) && runs() === 1);
      const show = await hide();
      await eventually(() => heard.includes("in doubt"));
      expect(Bun.peek.status(ended)).toBe("pending");
      await show();
      await eventually(() => heard.at(-1) !== "in doubt");
      release();
      expect([(await ended).outcome.exitCode, runs()]).toEqual([6, 1]);
    },
  );

  test.if(type !== "local")("says that a job has run for a time only when it has seen that", async () => {
    const { node, launch, job, release } = await machine(type);
    const one = launch(job({ waits: true }));
    const ended = follow(node, one);
    await eventually(() => node.hasStarted(one));
    expect(node.hasStarted(one, 60_000)).toBe(false);
    await eventually(() => node.hasStarted(one, 200));
    release();
    await ended;
  });

  test.if(type === "zosmf")("tells of a refused stop once, and leaves the job its result", async () => {
    const { node, launch, job, release, zos } = await machine(type);
    const [one, heard] = [launch(job({ waits: true })), []];
    const ended = follow(node, one, { heard });
    await eventually(() => node.hasStarted(one));
    let refusals = 0;
    zos.intercept = ({ method }) => method === "PUT" && ++refusals && report(403, 6, 4, "not allowed");
    node.stop(one, 0);
    await eventually(() => refusals > 2);
    release();
    expect(await ended).toMatchObject({ outcome: { exitCode: 0 }, isUndisturbed: true });
    expect(heard).toEqual(["Running", expect.stringContaining("not allowed")]);
  });

  test("does not start a job again whose folder in the daemon's spool was removed", async () => {
    const { node, open, launch, job, runs, release, folders } = await machine(type);
    const plain = launch(job({ code: 2, waits: true }));
    const one = { ...plain, folderId: node.makeFolder(plain.folder) };
    follow(node, one);
    await eventually(() => node.hasStarted(one) && runs() === 1);
    node.close();
    rmSync(join(folders.spool, one.folder), { recursive: true });
    const ended = follow(open(), one);
    await Bun.sleep(200);
    release();
    expect([(await ended).outcome.exitCode, runs()]).toEqual([2, 1]);
  });

  test("starts a job once, however many follow it", async () => {
    const { open, launch, job, runs } = await machine(type);
    const one = launch(job({ code: 4 }));
    const ends = await Promise.all([1, 2, 3, 4].map(() => follow(open(), one)));
    expect([ends.map(({ outcome }) => outcome.exitCode), runs()]).toEqual([[4, 4, 4, 4], 1]);
  });

  test("stops a running job", async () => {
    const { node, launch, job, runs } = await machine(type);
    const one = launch(job({ waits: true }));
    const ended = follow(node, one);
    await eventually(() => node.hasStarted(one) && runs() === 1);
    node.stop(one, 5000);
    const { outcome } = await ended;
    expect(outcome.kind === "exited" ? outcome.exitCode : outcome.kind).toBeOneOf([143, "signalled", "failed"]);
  });

  test("never starts a job that was stopped first, has a problem, or comes from a backup", async () => {
    const { node, open, launch, job, runs } = await machine(type);
    const kindOf = async (...parameters) => (await follow(...parameters)).outcome.kind;
    expect(await kindOf(node, launch(job({})), { stopGraceMs: 0 })).toBe("not-started");
    expect(await kindOf(open(), launch(job({})))).toBe("not-started");
    expect(await kindOf(node, launch(job({}), { key: "B.1.x", problem: "no secrets" }))).toBe("not-started");
    expect(await kindOf(node, launch(job({}), { key: "C.1.x", restored: {} }))).toBe("lost");
    expect(runs()).toBe(0);
  });

  test("deletes a sysout, and removes a run's folder", async () => {
    const { node, launch, job, folders } = await machine(type);
    const one = launch(job({ say: "hello" }));
    await follow(node, one);
    await node.deleteSysout(one);
    expect(await sysoutOf(node, one)).toBe("");
    await node.removeFolder(one.folder);
    expect(existsSync(join(folders.spool, one.folder))).toBe(false);
  });

  test.if(hasFiles)("finds, reads, searches and writes files, whatever their names", async () => {
    const { node, file, textOf } = await machine(type);
    const path = file(AWKWARD, "one\ntwo ü\n");
    expect(await node.fileFacts(path)).toBeDefined();
    expect(await node.fileFacts(file("missing"))).toBeUndefined();
    expect(Buffer.from(await node.readFile(path, 100)).toString()).toBe("one\ntwo ü\n");
    await expect(node.readFile(path, 3)).rejects.toThrow("than 3 bytes");
    expect(await node.scan(path, [{ text: "two", keep: 1 }])).toEqual([[{ line: "two ü", value: "two" }]]);
    const copy = join(folder(), "copy");
    expect(await node.download(file("missing"), copy, {})).toBe(false);
    expect(await node.download(path, copy, {})).toBe(true);
    await node.upload(copy, file(`to ${AWKWARD}`), {});
    expect(textOf(file(`to ${AWKWARD}`))).toBe("one\ntwo ü\n");
  });

  test.if(hasShell && hasFiles)(
    "writes through a link, keeps a file's mode, and replaces only plain files",
    async () => {
      const { node, file, textOf } = await machine(type);
      const [copy, modeOf] = [join(folder(), "copy"), (path) => statSync(path).mode & 0o777];
      chmodSync(file("secret", "new"), 0o600);
      chmodSync(file("old", "old"), 0o640);
      symlinkSync(file("old"), file("link"));
      await node.download(file("secret"), copy, {});
      for (const name of ["link", "fresh"]) await node.upload(copy, file(name), {});
      expect([textOf(file("old")), modeOf(file("old")), modeOf(file("fresh"))]).toEqual(["new", 0o640, 0o600]);
      Bun.spawnSync(["mkfifo", file("pipe")]);
      await expect(node.upload(copy, file("pipe"), {})).rejects.toThrow("not a plain file");
    },
  );

  test.if(hasShell)(
    "gives the sysout as it is at the end, whoever has read it before the job opened it anew",
    async () => {
      const { node, launch, job, release } = await machine(type);
      const one = launch(
        `${job({ say: "first", waits: true }).replace(/exit 0$/, "")} e=stderr; echo "a longer failure" >/dev/$e`,
      );
      const ended = follow(node, one);
      await eventually(async () => (await sysoutOf(node, one)) === "first\n");
      release();
      await ended;
      expect(await sysoutOf(node, one)).toBe(`${type === "command" ? "" : "first\n"}a longer failure\n`);
    },
  );

  test.if(hasShell)("hands over variables, arguments and the working folder as text", async () => {
    const { node, launch, sshd, folders } = await machine(type);
    const value = `${AWKWARD} "d" \\n \\\\ \n\t$HOME !`;
    const cwd = join(folder({ [`${AWKWARD} "d"/x`]: "" }), `${AWKWARD} "d"`);
    const one = launch('printf "%s|" "$V" "$@" "$PWD"', {
      env: { V: value, PATH: "/nowhere" },
      arguments: [value, "-x", "*"],
      cwd,
    });
    expect((await follow(node, one)).outcome.exitCode).toBe(0);
    expect(await sysoutOf(node, one)).toBe(`${value}|${value}|-x|*|${cwd}|`);
    for (const place of [cwd, folders.work, sshd?.home ?? cwd]) expect(existsSync(join(place, "pwned"))).toBe(false);
  });

  test.if(hasShell)("ends a job's whole group, by force if need be", async () => {
    const { node, launch, file } = await machine(type);
    const one = launch(`sh -c "trap '' TERM; echo \\$\\$ > ${file("pid")}; while :; do sleep 1; done" & wait`);
    const ended = follow(node, one);
    const stubborn = await eventually(() => linesOf(file("pid"))[0]);
    node.stop(one, 200);
    await ended;
    expect(isRunning(stubborn)).toBe(false);
  });

  test.if(hasShell && hasFiles)("brings back job variables, and a large sysout of any bytes", async () => {
    const { node, launch, file, folders } = await machine(type);
    const bytes = crypto.getRandomValues(Buffer.alloc(3_000_000));
    writeFileSync(file("bytes"), bytes);
    const one = launch(
      `#!/bin/sh\ncat ${file("bytes")}; echo "A=b c" >>"$JOBNET_VARIABLES"; test -d "$JOBNET_RUN_DIR"`,
    );
    expect(await follow(node, one)).toMatchObject({ outcome: { exitCode: 0 }, variables: "A=b c\n" });
    expect(readFileSync(join(folders.spool, one.folder, `${one.key}.sysout`)).equals(bytes)).toBe(true);
  });
});
