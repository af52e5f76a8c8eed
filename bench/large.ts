import { Database } from "bun:sqlite";
import { join } from "node:path";
import { Daemon, jobnet } from "../test/support/binary.ts";
import { eventually, folder, linesOf, network, yaml } from "../test/support/files.ts";

const JOBS = 50_000;
const WARM_UP_MS = 1000;
const REST_MS = 5000;
const [MAX_READING_RATIO, MAX_WRITING_RATIO] = [3, 10];

/** A cyclic job is due every 100 ms. The longest time between two of its starts shows how long the monitor is held up. */
export async function withPulse() {
  const daemon = await Daemon.start(
    network("PULSE", [{ name: "A", script: "date +%s%3N >> stamps", cyclic: { every: "100ms", count: 100_000 } }]),
  );
  await daemon.cli("activate", "PULSE");
  await Bun.sleep(WARM_UP_MS);
  const stamps = () => linesOf(join(daemon.work, "stamps")).map(Number);
  const longestGapMs = async (work) => {
    const startMs = await eventually(() => stamps().at(-1));
    await work();
    const endMs = Date.now();
    await eventually(() => stamps().at(-1) > endMs);
    const during = stamps().filter((at) => at >= startMs);
    return Math.max(...during.slice(1).map((at, index) => at - during[index]));
  };
  return { daemon, longestGapMs };
}

export async function large() {
  const { daemon, longestGapMs } = await withPulse();
  const jobsOf = (script) =>
    Array.from({ length: JOBS }, (_, n) => ({
      name: `J${n}`,
      script,
      ...(n > 0 ? { after: `J${n >> 1}` } : { inputs: "+NEVER" }),
    }));
  const fileOf = (script) => yaml(network("N", jobsOf(script), { deadline: { at: "06:00", days: 2 } }));
  const cwd = folder({ "first.yaml": fileOf("true"), "second.yaml": fileOf(": changed") });
  const command =
    (...words) =>
    async () => {
      const { status, err } = await jobnet([...words, "--home", daemon.home], { cwd });
      if (status !== 0) throw new Error(err);
    };
  using database = new Database(join(daemon.home, "jobnet.db"), { readonly: true });
  const lastMessage = () => database.query("SELECT message FROM jobs ORDER BY id DESC LIMIT 1").get().message;
  const activate = async () => {
    await command("activate", "N")();
    await eventually(async () => lastMessage().startsWith("Waits"));
  };
  const restMs = await longestGapMs(() => Bun.sleep(REST_MS));
  const measures = [
    ["apply", MAX_WRITING_RATIO, command("apply", "first.yaml")],
    ["activate", MAX_WRITING_RATIO, activate],
    ["show", MAX_READING_RATIO, command("show", "N/1")],
    ["export", MAX_READING_RATIO, command("export", "--format", "yaml")],
    ["report", MAX_READING_RATIO, command("report", "description")],
    ["apply of a change", MAX_WRITING_RATIO, command("apply", "second.yaml")],
    [
      "cancel",
      MAX_WRITING_RATIO,
      () => command("cancel", "N/1")().then(() => eventually(() => lastMessage().includes("cancelled"))),
    ],
    ["log search", MAX_READING_RATIO, command("log", "--search", "nowhere")],
  ];
  const results = [];
  for (const [what, most, work] of measures) results.push({ what, most, ms: await longestGapMs(work) });
  await daemon.cli("cancel", "PULSE/1");
  return {
    text: [
      `the longest gap at rest ${restMs} ms`,
      ...results.map(({ what, most, ms }) => `${what} ${ms} ms, ratio ${(ms / restMs).toFixed(1)} (at most ${most})`),
    ].join("; "),
    met: results.every(({ most, ms }) => ms / restMs <= most),
  };
}
