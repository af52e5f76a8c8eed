// The four programs of a node of type `command`, for a queue that is a folder on this Linux machine:
//   node queue.mjs FOLDER submit|status|cancel|output
// It starts no key twice, so the node may say `submitsOnce: true`. FOLDER/KEY.* can go once a job is done with.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { resolve } from "node:path";
import { json } from "node:stream/consumers";

const TRY_LATER = 75;
const NEVER_STARTED = "It was cancelled before it started";
// It waits for the word that its key is claimed, and outlives a polite cancel to record the exit code.
const WRAPPER = `read -r _ || exit; trap : TERM; stem=$1; shift
/bin/sh "$stem.script" "$@" </dev/null >"$stem.sysout" 2>&1; echo $? >"$stem.exit"`;

const [folder, action] = process.argv.slice(2);
const stem = (key) => resolve(folder, key);
const answer = (value) => console.log(JSON.stringify(value));

function read(path) {
  try {
    return fs.readFileSync(path, "utf8");
  } catch (error) {
    if (error.code === "ENOENT" || error.code === "ESRCH") return "";
    throw error;
  }
}

/** The first claim of a key stands for ever; it is returned. A link appears whole, and replaces nothing. */
function claim(key, mine) {
  const draft = stem(randomUUID());
  fs.writeFileSync(draft, JSON.stringify(mine), { flush: true });
  try {
    fs.linkSync(draft, `${stem(key)}.claim`);
    fs.fsyncSync(fs.openSync(folder));
    return mine;
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
    return claimOf(key);
  } finally {
    fs.unlinkSync(draft);
  }
}

function claimOf(key) {
  return JSON.parse(read(`${stem(key)}.claim`) || "null");
}

/** Process ids are used again, so a process is known by its id and `birth`. */
function processOf(pid) {
  const fields = read(`/proc/${pid}/stat`).split(") ").at(-1).split(" ");
  return { lives: /[^ZX]/.test(fields[0]), group: Number(fields[2]), birth: fields[19] };
}

const boot = read("/proc/sys/kernel/random/boot_id");

function lives(job, orItsGroup) {
  const wrapper = processOf(job.pid);
  if (job.boot !== boot || (wrapper.birth && wrapper.birth !== job.birth)) return false;
  if (wrapper.lives || !orItsGroup) return wrapper.lives;
  const processes = fs.readdirSync("/proc").filter(Number).map(processOf);
  return processes.some((one) => one.lives && one.group === job.pid);
}

async function submit({ key, script, env, cwd, arguments: words = [] }) {
  const answerFor = (job) => answer(job.pid ? { id: `${job.pid}` } : { refused: NEVER_STARTED });
  if (claimOf(key)) return answerFor(claimOf(key));
  let wrapper;
  try {
    const options = { cwd, env: { ...process.env, ...env }, detached: true, stdio: ["pipe", "ignore", "ignore"] };
    wrapper = spawn("/bin/sh", ["-c", WRAPPER, "queue", stem(key), ...words], options);
    await once(wrapper, "spawn");
  } catch (error) {
    if (["EAGAIN", "ENOMEM", "EMFILE", "ENFILE"].includes(error.code)) process.exit(TRY_LATER);
    return answer({ refused: `It cannot be started in ${cwd ?? process.cwd()}: ${error.code}` });
  }
  const mine = { pid: wrapper.pid, birth: processOf(wrapper.pid).birth, boot };
  const job = claim(key, mine);
  if (job === mine) fs.writeFileSync(`${stem(key)}.script`, script, { mode: 0o600 });
  // A cancel may have ended the wrapper already.
  wrapper.stdin.on("error", () => {}).end(job === mine ? "go\n" : "");
  wrapper.unref();
  answerFor(job);
}

function standing({ key, stopping }) {
  const job = claimOf(key);
  if (!job) return { key, state: "absent" };
  if (!job.pid) return { key, state: "ended", reason: NEVER_STARTED };
  const known = { key, id: `${job.pid}` };
  // In this order: a job that ended between the two looks would otherwise seem lost.
  if (lives(job, stopping)) return { ...known, state: "running" };
  const code = read(`${stem(key)}.exit`);
  if (code) return { ...known, state: "ended", exitCode: Number(code) };
  if (stopping) return { ...known, state: "ended", reason: "It was killed" };
  return { ...known, state: "ended", lost: true, reason: "Its process is gone and left no exit code" };
}

function status({ jobs }) {
  answer({ jobs: jobs.map(standing) });
}

function cancel({ key, force }) {
  const job = claim(key, {});
  try {
    if (job.pid && lives(job, true)) process.kill(-job.pid, force ? "SIGKILL" : "SIGTERM");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

function output({ key }) {
  if (fs.existsSync(`${stem(key)}.sysout`)) fs.createReadStream(`${stem(key)}.sysout`).pipe(process.stdout);
}

const program = { submit, status, cancel, output }[action];
if (!program) throw new Error("usage: queue.mjs FOLDER submit|status|cancel|output");
const request = await json(process.stdin);
if (request.protocol !== 1) throw new Error(`protocol ${request.protocol} is unknown`);
fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
await program(request);
