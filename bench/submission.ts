import { join } from "node:path";
import { Daemon } from "../test/support/binary.ts";
import { folder, linesOf, network } from "../test/support/files.ts";

const ROUNDS = 3;
const MAX_RATIO = 5;

export const chain = () => compare(500, 1, (n) => (n > 0 ? [`J${n - 1}`] : []));
export const independent = () => compare(1000, 8, () => []);

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Both sides are timed from the command's start to the stamp that the last script writes. */
async function compare(count, parallel, after) {
  const stamps = join(folder(), "stamps");
  const script = `date +%s%N >> ${stamps}`;
  const scriptFile = join(folder({ "job.sh": script }), "job.sh");
  const jobs = Array.from({ length: count }, (_, n) => ({ name: `J${n}`, script, after: after(n) }));
  const daemon = await Daemon.start({ kind: "settings", maxRunningJobs: 8 }, network("N", jobs));

  const msPerJob = async (runAll) => {
    await Bun.write(stamps, "");
    const startMs = Date.now();
    await runAll();
    const written = linesOf(stamps);
    if (written.length !== count) throw new Error(`${written.length} of ${count} scripts ran`);
    return (Math.max(...written.map(Number)) / 1e6 - startMs) / count;
  };
  const [floor, ours] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    floor.push(
      await msPerJob(
        () => Bun.spawn(["sh", "-c", `seq ${count} | xargs -P${parallel} -n1 /bin/sh ${scriptFile}`]).exited,
      ),
    );
    ours.push(await msPerJob(() => daemon.cli("activate", "N", "--wait")));
  }
  const ratio = median(ours) / median(floor);
  return {
    text: `${count} jobs, ${median(ours).toFixed(2)} ms a job; xargs -P${parallel} ${median(floor).toFixed(2)} ms; ratio ${ratio.toFixed(2)} (at most ${MAX_RATIO})`,
    met: ratio <= MAX_RATIO,
  };
}
