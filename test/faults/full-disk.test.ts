import { expect, test } from "bun:test";
import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually, folder, network } from "../support/files.ts";
import { canMount, noting, Subject, smallDisk, waitFor } from "./support.ts";

const CHAIN = network("N", [
  noting("A", `${waitFor("go")}; exit 3`, { endOfJob: { maxExitCode: 3 } }),
  noting("B", "", { after: "A" }),
]);

function withHomeOn(disk) {
  const daemon = Object.assign(new Subject(), {
    through: disk.enter,
    ownHome: disk.path,
    home: disk.outside,
    work: folder(),
  });
  symlinkSync(daemon.work, join(daemon.home, "work"));
  return daemon;
}

async function withSpoolOn(disk, ...documents) {
  const daemon = Object.assign(new Subject(), { through: disk.enter });
  mkdirSync(daemon.home);
  symlinkSync(disk.path, join(daemon.home, "spool"));
  await daemon.serve(...documents);
  await daemon.activate();
  await eventually(() => daemon.lines().length > 0);
  return daemon;
}

test.skipIf(!canMount).each(["lives on", "is killed"])(
  "with the database's disk full nothing is submitted, and no end is lost if the daemon %s",
  async (fate) => {
    const disk = await smallDisk();
    const daemon = withHomeOn(disk);
    symlinkSync(folder(), join(daemon.home, "spool"));
    await daemon.serve(CHAIN);
    await daemon.activate();
    await eventually(() => daemon.lines().length > 0);
    disk.fill();
    daemon.touch("go");
    await eventually(async () => (await fetch(`${daemon.url}/healthz`)).status === 503);
    await expect(daemon.activate()).rejects.toThrow("EOR2007");
    expect(daemon.lines()).toEqual(["A"]);

    const first = daemon.process;
    if (fate === "is killed") {
      await daemon.stop("SIGKILL");
      disk.fill();
      await daemon.start();
    }
    disk.free();
    expect([await daemon.results(), daemon.lines()]).toEqual([
      ["A ok 1 3", "B ok 1 0"],
      ["A", "B"],
    ]);
    expect([(await fetch(`${daemon.url}/healthz`)).status, (await daemon.activate()).run]).toEqual([200, 2]);
    await daemon.ended("DEFAULT/N/2");
    await daemon.stop();
    expect((await first.result).err).toContain("Nothing is submitted");
  },
);

test.skipIf(!canMount)(
  "with the spool's disk full a job says why it waits, and starts when there is room",
  async () => {
    const disk = await smallDisk();
    const daemon = await withSpoolOn(disk, CHAIN);
    disk.fill();
    daemon.touch("go");
    await daemon.says("B", /Cannot be started yet.*no space/);
    expect(daemon.lines()).toEqual(["A"]);
    disk.free();
    expect([await daemon.results(), daemon.lines()]).toEqual([
      ["A ok 1 3", "B ok 1 0"],
      ["A", "B"],
    ]);
  },
);

test.skipIf(!canMount)("a job whose record or sysout cannot be made has not run, and runs later", async () => {
  const disk = await smallDisk("size=8m,nr_inodes=40");
  const daemon = await withSpoolOn(disk, CHAIN);
  const fillers = [];
  expect(() => {
    for (let n = 0; n < 40; n++) {
      writeFileSync(join(disk.outside, `filler${n}`), "");
      fillers.push(join(disk.outside, `filler${n}`));
    }
  }).toThrow("ENOSPC");
  rmSync(fillers.pop());
  rmSync(fillers.pop());
  daemon.touch("go");
  await daemon.says("B", /Cannot be started yet.*no space/i);
  for (const filler of fillers) rmSync(filler);
  expect([await daemon.results(), daemon.lines()]).toEqual([
    ["A ok 1 3", "B ok 1 0"],
    ["A", "B"],
  ]);
});

test.skipIf(!canMount).each([
  ["all of it", "", "echo ERROR; true"],
  ["its end, though there is room again", "echo begun", "seq 99999; echo ERROR; rm $DISK/filler"],
])("a check does not pass a sysout that has lost %s", async (_, before, after) => {
  const disk = await smallDisk();
  const script = [`DISK=${disk.path}`, before, "echo A >> ran", waitFor("go"), after].join("\n");
  const daemon = await withSpoolOn(
    disk,
    network("N", [{ name: "A", script, endOfJob: { checks: [{ sysout: "ERROR" }] } }]),
  );
  disk.fill();
  daemon.touch("go");
  expect(await daemon.results()).toEqual(["A not-ok 1 0"]);
  expect((await daemon.job("A")).message).toContain("cut short");
});

test.skipIf(!canMount)("on a full disk the daemon starts, and cancel, status and clean-up work", async () => {
  const disk = await smallDisk();
  const daemon = await withHomeOn(disk).serve(
    { kind: "settings", retention: { runs: "1ms" } },
    network("N", [noting("A", "timeout 30 yes", { killAfter: "100ms" })]),
    network("BIG", [{ name: "B", script: 'head -c 1500000 /dev/zero > "$JOBNET_RUN_DIR/big"' }]),
  );
  await daemon.ended(`DEFAULT/BIG/${(await daemon.activate("BIG")).run}`);
  await daemon.api("/networks/DEFAULT/BIG/runs", { hold: true });
  await daemon.activate();
  await eventually(() => daemon.lines().length > 0);
  await daemon.stop();
  disk.fill();
  await daemon.start();
  disk.fill();
  for (const words of [["cancel", "N/1"], ["status"]]) expect((await daemon.cli(...words)).err).toBe("");
  await daemon.says("A", /^Ended not ok: cancelled/);
  expect((await daemon.cli("monitor", "clean-up")).status).toBe(0);
  await eventually(() => !readdirSync(join(daemon.home, "spool")).some((name) => name.includes("BIG.1")));
});

test.skipIf(!Bun.which("prlimit"))("an end that the record cannot take still reaches the daemon", async () => {
  const daemon = await new Subject().serve(network("N", [noting("A", "prlimit --pid $PPID --fsize=1; exit 255")]));
  await daemon.activate();
  expect(await daemon.results()).toEqual(["A not-ok 1 255"]);
});

test.skipIf(!canMount)(
  "a job whose sysout is only logged ends by its exit code, though that is cut short",
  async () => {
    const disk = await smallDisk();
    const daemon = await withSpoolOn(
      disk,
      network("N", [noting("A", `${waitFor("go")}; seq 9999`, { retry: 1, log: { sysout: true } })]),
    );
    disk.fill();
    daemon.touch("go");
    expect(await daemon.results()).toEqual(["A ok 1 0"]);
    expect((await daemon.cli("log")).out).toContain("The sysout is not whole");
  },
);
