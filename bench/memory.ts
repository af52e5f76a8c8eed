import { readFileSync, writeFileSync } from "node:fs";
import { Daemon } from "../test/support/binary.ts";
import { network } from "../test/support/files.ts";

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
