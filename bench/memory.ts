import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon, ROOT } from "../test/support/binary.ts";
import { eventually, folder, linesOf, network } from "../test/support/files.ts";
import { median } from "./submission.ts";

const MAX_SYSOUT_GROWTH_MB = 50;

/** `VmRSS` is the resident memory now, and `VmHWM` its peak. */
export function memoryMb(daemon, field) {
  return (
    Number(
      new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${daemon.process.child.pid}/status`, "utf8"))[1],
    ) / 1024
  );
}

/** One check searches a text and one a pattern; both are in the last line alone. */
export async function sysout() {
  const script = `yes "${"a line of a large report ".repeat(3)}" | head -c 1073741824; echo; echo ORA-00942`;
  const checks = [{ sysout: "ORA-" }, { sysout: "^ORA-\\d+$", pattern: true, missing: true }];
  const daemon = await Daemon.start(network("N", [{ name: "A", script, endOfJob: { checks } }]));
  const beforeMb = memoryMb(daemon, "VmRSS");
  writeFileSync(`/proc/${daemon.process.child.pid}/clear_refs`, "5");
  const {
    jobs: [job],
    endedAt,
  } = (await daemon.cli("activate", "N", "--wait", "--json")).json;
  const growthMb = memoryMb(daemon, "VmHWM") - beforeMb;
  const isRight = job.message === 'Ended not ok: the sysout has "ORA-00942"';
  const seconds = (Date.parse(endedAt) - Date.parse(job.endedAt)) / 1000;
  return {
    text: `1 GiB judged ${isRight ? "rightly" : "WRONGLY"} in ${seconds.toFixed(1)} s; the daemon's peak memory grew by ${growthMb.toFixed(0)} MB (under ${MAX_SYSOUT_GROWTH_MB})`,
    met: isRight && growthMb < MAX_SYSOUT_GROWTH_MB,
  };
}

const CALLS = 50_000;
const CALLS_PER_READING = 2500;
const MAX_ROUTINE_GROWTH_MB = 10;

/** The garbage collector makes single readings swing, so the medians of an early and of the last stretch are compared. */
export async function routines() {
  const source = `export default async (p: { run: number }, api) => {
    const rows = Array.from({ length: 200 }, (_, n) => ({ n, text: "row " + n }));
    return { rc: (await api.variables.get("X")) === null && rows.length === 200 ? 0 : 8 };
  }`;
  const daemon = await Daemon.start();
  await daemon.api("/definitions", { files: [{ path: "routines/r.ts", text: source }] });
  const readings = [];
  const caller = async () => {
    for (let call = 0; call < CALLS_PER_READING / 2; call++) {
      const { reply, failure } = await daemon.api("/routines/r/test", {});
      if (reply?.rc !== 0) throw new Error(failure ?? "the routine gave a wrong result");
    }
  };
  while (readings.length < CALLS / CALLS_PER_READING) {
    await Promise.all([caller(), caller()]);
    readings.push(memoryMb(daemon, "VmRSS"));
  }
  const [earlyMb, lateMb] = [median(readings.slice(3, 8)), median(readings.slice(-5))];
  return {
    text: `${CALLS} calls; the daemon has ${earlyMb.toFixed(0)} MB at calls 10,000 to 20,000 and ${lateMb.toFixed(0)} MB at 40,000 to 50,000 (at most ${MAX_ROUTINE_GROWTH_MB} more)`,
    met: lateMb - earlyMb <= MAX_ROUTINE_GROWTH_MB,
  };
}

const MAX_IDLE_MB = 70;
const MAX_IDLE_PERCENT = 0.5;
const IDLE_SECONDS = 60;
const MAX_BUSY_MB = 200;

function cpuSeconds(daemon) {
  const fields = readFileSync(`/proc/${daemon.process.child.pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** What it shares with the daemon is counted there. */
function keepersOwnMb({ process: { child } }) {
  const children = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8").split(" ").filter(Boolean);
  const sizes = children.flatMap((pid) => [
    ...readFileSync(`/proc/${pid}/smaps_rollup`, "utf8").matchAll(/^Private_\w+:\s+(\d+)/gm),
  ]);
  return sizes.reduce((sum, [, kb]) => sum + kb / 1024, 0);
}

/** Each has run a network of the examples, has their schedules, and has been left alone for 90 s. The second has used the sandbox. */
export async function idle() {
  const plain = folder({ "month-end.yaml": readFileSync(join(ROOT, "examples/month-end.yaml")) });
  const measure = async (path, address) => {
    const daemon = await Daemon.start();
    await daemon.cli("apply", path);
    if ((await daemon.cli("activate", address, "--now", "--wait")).status !== 0)
      throw new Error(`${address} did not end ok`);
    await Bun.sleep(90_000);
    const before = cpuSeconds(daemon);
    await Bun.sleep(IDLE_SECONDS * 1000);
    const [percent, mb] = [
      ((cpuSeconds(daemon) - before) / IDLE_SECONDS) * 100,
      memoryMb(daemon, "VmRSS") + keepersOwnMb(daemon),
    ];
    return {
      percent,
      mb,
      text: `${mb.toFixed(0)} MB, of which ${memoryMb(daemon, "RssFile").toFixed(0)} are pages of program files, and ${percent.toFixed(2)}% of a core`,
    };
  };
  const [without, withRoutines] = await Promise.all([
    measure(plain, "FINANCE/MONTH-END"),
    measure(join(ROOT, "examples"), "SALES/NIGHTLY"),
  ]);
  return {
    text: `${without.text} (under ${MAX_IDLE_MB} and ${MAX_IDLE_PERCENT}); after routines ${withRoutines.text}`,
    met:
      Math.max(without.mb, withRoutines.mb) < MAX_IDLE_MB &&
      Math.max(without.percent, withRoutines.percent) < MAX_IDLE_PERCENT,
  };
}

/** The peak over the daemon's whole life, in which all of them wait for one lock at the same time. */
export async function thousand() {
  const lock = join(folder({ lock: "" }), "lock");
  const holder = Bun.spawn(["flock", lock, "cat"], { stdin: "pipe" });
  const jobs = Array.from({ length: 1000 }, (_, n) => ({
    name: `J${n}`,
    script: `echo >> started; exec flock -s ${lock} true`,
  }));
  const daemon = await Daemon.start({ kind: "settings", maxRunningJobs: 1000 }, network("N", jobs));
  await daemon.cli("activate", "N");
  await eventually(() => linesOf(join(daemon.work, "started")).length === 1000, 120_000);
  const { running } = (await daemon.api("/overview")).jobs;
  await holder.stdin.end();
  const { state } = await daemon.ended("DEFAULT/N/1");
  const mb = memoryMb(daemon, "VmHWM");
  return {
    text: `${running} jobs at once, ended ${state}; the daemon's peak is ${mb.toFixed(0)} MB (under ${MAX_BUSY_MB})`,
    met: running === 1000 && state === "ok" && mb < MAX_BUSY_MB,
  };
}
