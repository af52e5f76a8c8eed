import { readFileSync, writeFileSync } from "node:fs";
import { Daemon } from "../test/support/binary.ts";
import { network } from "../test/support/files.ts";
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
