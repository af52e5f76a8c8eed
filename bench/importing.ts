import { jobnet } from "../test/support/binary.ts";
import { folder } from "../test/support/files.ts";
import { withPulse } from "./large.ts";

const JOBS_PER_NETWORK = 100;
const MAX_RATIO = 12;
const MAX_PAUSE_MS = 2000;

function exportFile(jobs) {
  return Array.from({ length: jobs }, (_, n) => {
    const [keys, place] = [`OWNER=BULK NETWORK=N${Math.floor(n / JOBS_PER_NETWORK)}`, n % JOBS_PER_NETWORK];
    const head = place === 0 ? `OBJECT=NETWORK-MASTER ${keys}\nEND-OBJECT\n` : "";
    return `${head}OBJECT=JOB-MASTER ${keys} JOB=J${place}\n JCL="echo ${n}"${place ? `\n AFTER=J${place - 1}` : ""}\nEND-OBJECT\n`;
  }).join("");
}

async function timeImport(jobs) {
  const cwd = folder({ "export.txt": exportFile(jobs) });
  const { daemon, longestGapMs } = await withPulse();
  let ms = 0;
  const pauseMs = await longestGapMs(async () => {
    const startMs = Date.now();
    const { status, err, json } = await jobnet(["import", "export.txt", "--json", "--home", daemon.home], { cwd });
    ms = Date.now() - startMs;
    if (status !== 0 || json.counts.added !== jobs + jobs / JOBS_PER_NETWORK) throw new Error(err);
  });
  await daemon.stop();
  return { ms, pauseMs };
}

export async function importing() {
  const [small, large] = [await timeImport(10_000), await timeImport(100_000)];
  const ratio = large.ms / small.ms;
  return {
    text: `10,000 jobs ${(small.ms / 1000).toFixed(1)} s; 100,000 jobs ${(large.ms / 1000).toFixed(1)} s; ratio ${ratio.toFixed(1)} (at most ${MAX_RATIO}); at most ${large.pauseMs} ms between two submissions (under ${MAX_PAUSE_MS})`,
    met: ratio <= MAX_RATIO && large.pauseMs < MAX_PAUSE_MS,
  };
}
