import { expect, test } from "bun:test";
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually, folder, network } from "../support/files.ts";
import { canMount, noting, Subject, smallDisk, waitFor } from "./support.ts";

const CHAIN = network("N", [
  noting("A", `${waitFor("go")}; exit 3`, { endOfJob: { maxExitCode: 3 } }),
  noting("B", "", { after: "A" }),
]);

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
    const daemon = Object.assign(new Subject(), {
      through: disk.enter,
      ownHome: disk.path,
      home: disk.outside,
      work: folder(),
    });
    symlinkSync(daemon.work, join(daemon.home, "work"));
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
      await expect(daemon.start()).rejects.toThrow(/full|space/);
    }
    disk.free();
    if (fate === "is killed") await daemon.start();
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
  await daemon.says("B", /Cannot be started yet.*sysout/);
  for (const filler of fillers) rmSync(filler);
  expect([await daemon.results(), daemon.lines()]).toEqual([
    ["A ok 1 3", "B ok 1 0"],
    ["A", "B"],
  ]);
});

test.skipIf(!canMount).each([
  ["all of it", "", "echo ERROR; true"],
  ["its end, though there is room again", "echo begun", "seq 9999; echo ERROR; rm $DISK/filler"],
  ["what a relay was to write", "", "echo ERROR >/dev/stderr; true"],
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

test.skipIf(!canMount)("with ample room, a sysout that ends in mid-line at a block's end is whole", async () => {
  const jobs = [noting("A", "yes record | head -c 8192", { retry: 1, endOfJob: { checks: [{ sysout: "ERROR" }] } })];
  const daemon = await withSpoolOn(await smallDisk("size=2g"), network("N", jobs));
  expect([await daemon.results(), daemon.lines()]).toEqual([["A ok 1 0"], ["A"]]);
});

// A tmpfs always has room in the block that holds the claim, unlike a file system that copies on write.
test.skipIf(!Bun.which("prlimit"))("an exit status that the record cannot take still reaches the daemon", async () => {
  const jobs = [0, 2, 73, 255].map((code) => noting(`J${code}`, `prlimit --pid $PPID --fsize=1; exit ${code}`));
  const daemon = await new Subject().serve(network("N", jobs));
  await daemon.activate();
  expect(await daemon.results()).toEqual(["J0 ok 1 0", "J2 not-ok 1 2", "J73 not-ok 1 73", "J255 not-ok 1 null"]);
  expect((await daemon.job("J255")).message).toContain("175 or more");
  expect(daemon.lines().sort()).toEqual(["J0", "J2", "J255", "J73"]);
});
