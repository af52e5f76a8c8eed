import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LocalNode } from "../../src/nodes/local/local-node.ts";
import { RemoteNodes } from "../../src/nodes/remote/remote-nodes.ts";
import { quoteForShell } from "../../src/symbols/shell-quoting.ts";
import { ROOT } from "./binary.ts";
import { atEnd, folder, linesOf } from "./files.ts";
import { slurm } from "./slurm.ts";
import { Sshd } from "./sshd.ts";
import { ZosStandIn } from "./zosmf.ts";

/** Text that a shell, ssh or Slurm would make something of. */
export const AWKWARD = "a b 'c' $(touch pwned) `touch pwned` %j ;&ü";

export const hasSshd = existsSync("/usr/sbin/sshd") && Boolean(Bun.which("ssh"));

export function exampleQueue(place = folder()) {
  const program = (verb) => ["node", join(ROOT, "examples/command-node/queue.mjs"), place, verb];
  const verbs = ["submit", "status", "cancel", "output"];
  return { type: "command", programs: Object.fromEntries(verbs.map((verb) => [verb, program(verb)])) };
}

/** Jobs in the language of a shell, which leave their traces in a folder. */
function shellJobs() {
  const traces = folder();
  const at = (name) => quoteForShell(join(traces, name));
  return {
    traces,
    job: ({ say = "", code = 0, waits = false }) =>
      `echo ran >> ${at("runs")}; echo ${say}; ${waits ? `while [ -e ${at("runs")} ] && [ ! -e ${at("go")} ]; do sleep 0.05; done;` : ""} exit ${code}`,
    runs: () => linesOf(join(traces, "runs")).length,
    release: () => writeFileSync(join(traces, "go"), ""),
    file: (name, text) => {
      if (text !== undefined) writeFileSync(join(traces, name), text);
      return join(traces, name);
    },
    textOf: (path) => readFileSync(path, "utf8"),
  };
}

function zosJobs(zos) {
  let code = 0;
  return {
    job(job) {
      code = job.code ?? 0;
      const last = job.waits ? "PGM=WAIT" : `PGM=RC,PARM='${code}'`;
      return `//TEST JOB\n//SAY EXEC PGM=ECHO,PARM='${job.say || "nothing"}'\n//END EXEC ${last}\n`;
    },
    runs: () => zos.jobs.length,
    release: () => zos.release(undefined, code),
    file: (name, text) => {
      if (text !== undefined) zos.unixFiles.set(`/u/${name}`, text);
      return `/u/${name}`;
    },
    textOf: (path) => String(zos.unixFiles.get(path)),
  };
}

/** Takes the files with this ending out of sight. Returns what brings them back. */
function hideFiles(place, ending) {
  const paths = readdirSync(place, { recursive: true }).flatMap((name) =>
    name.endsWith(ending) ? join(place, name) : [],
  );
  for (const path of paths) renameSync(path, `${path}.hidden`);
  return () => {
    for (const path of paths) renameSync(`${path}.hidden`, path);
  };
}

/** Under the name of another attempt it is not recognised. It comes back under a name of its own choice. */
async function hideInSlurm(spool) {
  const id = await slurm("squeue", "-h", "-t", "RUNNING", "-S", "-i", "-o", "%i").then((ids) => ids.split("\n")[0]);
  const rename = (name) => slurm("scontrol", "update", `JobId=${id}`, `JobName=${name}`);
  await rename(`jobnet-B-${"0".repeat(16)}`);
  const show = hideFiles(spool, ".record");
  return () => rename("jobnet-A-step2").then(show);
}

async function overSsh(options) {
  const sshd = await Sshd.start(options);
  const definition = { ...sshd.definition, spool: `spool ${AWKWARD}` };
  return { ...shellJobs(), sshd, definition, password: options?.password, hide: () => hideFiles(sshd.home, ".record") };
}

const SET_UP = {
  local: () => shellJobs(),
  ssh: overSsh,
  "ssh to BusyBox": () => overSsh({ isBusyBox: true }),
  slurm() {
    const spool = join(folder(), AWKWARD);
    return { ...shellJobs(), definition: { type: "slurm", spool }, hide: () => hideInSlurm(spool) };
  },
  async "slurm over ssh"() {
    const sshd = await Sshd.start();
    const via = { definition: { kind: "node", name: "login", ...sshd.definition }, user: sshd.definition.user };
    return {
      ...shellJobs(),
      sshd,
      via,
      definition: { type: "slurm", spool: "spool", via: "login" },
      hide: () => hideInSlurm(sshd.home),
    };
  },
  zosmf() {
    const zos = new ZosStandIn();
    atEnd(() => zos.stop());
    return {
      ...zosJobs(zos),
      zos,
      password: zos.password,
      hide() {
        zos.purge();
        return () => Object.assign(zos.jobs[0], { isPurged: false });
      },
      definition: { type: "zosmf", url: zos.url, user: zos.user },
    };
  },
  command() {
    const place = folder();
    return { ...shellJobs(), definition: exampleQueue(place), hide: () => hideFiles(place, ".claim") };
  },
};

/** A node of this type with its engine. `open` gives the node as a daemon has it that has just started. */
export async function machine(type, { server, keys } = {}) {
  const { definition, password, via, ...rest } = await SET_UP[type](server);
  const folders = { spool: folder(), keeper: folder(), work: folder() };
  const open = (more = {}) => {
    const whole = { kind: "node", name: "far", every: "100ms", ...definition, ...keys };
    const node = definition
      ? new RemoteNodes(folders).reach({ definition: whole, user: whole.user, password, via, ...more })
      : new LocalNode(folders, (sealed) => sealed);
    atEnd(() => node.close());
    return node;
  };
  const node = open();
  const runFolder = `O.N.1.${crypto.randomUUID()}`;
  const launch = (script, more) => ({ folder: runFolder, key: "A.1.x", epoch: node.epoch, script, env: {}, ...more });
  /** As if the daemon had died between sending a submission and learning its answer. */
  const forgetAnswers = () => {
    const run = join(folders.spool, runFolder);
    mkdirSync(run, { recursive: true });
    for (const name of readdirSync(run).filter((one) => one.endsWith(".ledger"))) writeFileSync(join(run, name), "");
  };
  return { ...rest, definition, folders, node, open, launch, forgetAnswers };
}

/** Resolves with the attempt's end; `heard` collects all else that the node reports. */
export function follow(node, launch, { stopGraceMs = undefined, heard = [] } = {}) {
  const tell = (text) => void heard.push(text);
  return new Promise((ended) =>
    node.follow(launch, { ended, delayed: tell, noted: tell, inDoubt: () => tell("in doubt") }, stopGraceMs),
  );
}

export async function sysoutOf(node, launch) {
  return Buffer.from(await node.readSysout(launch, 0, 1e8)).toString();
}
