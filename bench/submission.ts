import { join } from "node:path";
import { Daemon } from "../test/support/binary.ts";
import { folder, linesOf, network } from "../test/support/files.ts";

const ROUNDS = 5;
const MAX_RATIO = 1.5;

/** The scripts do the same work on both sides. */
const AS_A_JOB = { PATH: process.env.PATH, LANG: "C.UTF-8", TZ: "UTC" };

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export function chainOf(count, script) {
  return Array.from({ length: count }, (_, n) => ({ name: `J${n}`, script, after: n > 0 ? [`J${n - 1}`] : [] }));
}

/** A script that writes the time, and the measure: the whole time of a command that runs it `count` times. */
export function stamping() {
  const stamps = join(folder(), "stamps");
  return {
    script: `date +%s%N >> ${stamps}`,
    async msPerJob(count, runAll) {
      await Bun.write(stamps, "");
      const startMs = Date.now();
      await runAll();
      const ms = Date.now() - startMs;
      const written = linesOf(stamps);
      if (written.length !== count) throw new Error(`${written.length} of ${count} scripts ran`);
      return ms / count;
    },
  };
}

export const chain = () => compare(1, (script) => chainOf(500, script));
export const independent = () =>
  compare(8, (script) => Array.from({ length: 2000 }, (_, n) => ({ name: `J${n}`, script })));

async function compare(parallel, jobsOf) {
  const { script, msPerJob } = stamping();
  const scriptFile = join(folder({ "job.sh": script }), "job.sh");
  const jobs = jobsOf(script);
  const count = jobs.length;
  const daemon = await Daemon.start({ kind: "settings", maxRunningJobs: 8 }, network("N", jobs));
  const [floor, ours] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    floor.push(
      await msPerJob(
        count,
        () =>
          Bun.spawn(["sh", "-c", `seq ${count} | xargs -P${parallel} -n1 /bin/sh ${scriptFile}`], { env: AS_A_JOB })
            .exited,
      ),
    );
    ours.push(await msPerJob(count, () => daemon.cli("activate", "N", "--wait")));
  }
  const ratio = median(ours) / median(floor);
  return {
    text: `${count} jobs, ${median(ours).toFixed(2)} ms a job; xargs -P${parallel} ${median(floor).toFixed(2)} ms; ratio ${ratio.toFixed(2)} (at most ${MAX_RATIO})`,
    met: ratio <= MAX_RATIO,
  };
}
