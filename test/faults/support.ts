import { Database } from "bun:sqlite";
import { chmodSync, chownSync, copyFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { BINARY, Daemon, spawnJobnet } from "../support/binary.ts";
import { atEnd, eventually, folder, linesOf } from "../support/files.ts";

export const isRoot = process.getuid() === 0;
export const canMount = isRoot && Bun.spawnSync(["sh", "-c", "unshare -m mount -t tmpfs none /tmp"]).success;

/** Shell text that waits for a file in the work folder, and gives up when the test has removed that folder. */
export const waitFor = (name) => `while [ ! -e ${name} ] && [ -d "$PWD" ]; do sleep 0.02; done`;

/** A job that notes its name in the file `ran`, and then does the rest. */
export const noting = (name, rest = "", more = {}) => ({ name, script: `echo ${name} >> ran; ${rest}`, ...more });

/** A daemon that may be started through other programs, each of which becomes the next. */
export class Subject extends Daemon {
  through = [];
  binary = BINARY;
  /** The home as the daemon sees it, if that differs. */
  ownHome;

  launch(env = {}) {
    rmSync(join(this.home, "endpoint"), { force: true });
    const [binary, ...words] = [
      ...this.through,
      this.binary,
      "serve",
      "--port",
      "0",
      "--home",
      this.ownHome ?? this.home,
    ];
    this.process = spawnJobnet(words, { env, binary, cwd: "/" });
  }

  async serve(...documents) {
    await this.start();
    await this.apply(...documents);
    return this;
  }

  get pid() {
    return this.process.child.pid;
  }

  lines(name = "ran") {
    return linesOf(join(this.work, name));
  }

  touch(name) {
    writeFileSync(join(this.work, name), "");
  }

  activate(name = "N") {
    return this.api(`/networks/DEFAULT/${name}/runs`, {});
  }

  /** Waits for the run's end, and gives "NAME STATE ATTEMPT EXIT-CODE" for each job. */
  async results(run = "N/1") {
    const { jobs } = await this.ended(`DEFAULT/${run}`);
    return jobs.map(({ name, state, attempt, exitCode }) => `${name} ${state} ${attempt} ${exitCode}`);
  }

  async job(name, run = "N/1") {
    return (await this.api(`/runs/DEFAULT/${run}`)).jobs.find((job) => job.name === name);
  }

  says(name, pattern, run = "N/1") {
    return eventually(async () => pattern.test((await this.job(name, run)).message), 10_000);
  }

  rows(sql) {
    using database = new Database(join(this.home, "jobnet.db"), { readonly: true });
    database.run("PRAGMA busy_timeout = 5000");
    return database.query(sql).values();
  }
}

/** A mount namespace that lasts as long as the test. `outside` gives the path by which the test reaches into it. */
export async function privateMounts(script, ...words) {
  const holder = Bun.spawn(
    ["unshare", "--mount", "--propagation", "private", "sh", "-ec", `${script}; echo up; exec cat`, "sh", ...words],
    { stdin: "pipe" },
  );
  atEnd(() => holder.kill());
  if ((await holder.stdout.values().next()).done) throw new Error("the mounts could not be made");
  return {
    enter: ["nsenter", `--target=${holder.pid}`, "--mount"],
    outside: (path) => `/proc/${holder.pid}/root${path}`,
  };
}

export async function smallDisk(options = "size=8m") {
  const path = folder();
  const { enter, outside } = await privateMounts('mount -t tmpfs -o "$1" none "$2"', options, path);
  const filler = outside(join(path, "filler"));
  return {
    path,
    enter,
    outside: outside(path),
    fill() {
      try {
        writeFileSync(filler, Buffer.alloc(9 << 20), { flag: "a" });
      } catch (error) {
        if (error.code === "ENOSPC") return;
        throw error;
      }
      throw new Error("the disk is not full");
    },
    free: () => rmSync(filler),
  };
}

/** A user that nothing else has, since the limit on processes counts all of a user's. */
const UID = 3_000_000 + process.pid;
const AS_USER = ["setpriv", `--reuid=${UID}`, `--regid=${UID}`, "--clear-groups"];

/** Bun aborts if its engine cannot start a thread for compiling or collecting. The tests are about jobnet's own threads. */
const NO_ENGINE_THREADS = [
  "env",
  "BUN_JSC_useConcurrentJIT=0",
  "BUN_JSC_useConcurrentGC=0",
  "BUN_JSC_numberOfGCMarkers=1",
];

export function unprivileged() {
  const daemon = Object.assign(new Subject(), {
    through: [...AS_USER, ...NO_ENGINE_THREADS],
    binary: join(folder(), "jobnet"),
  });
  copyFileSync(BINARY, daemon.binary);
  chmodSync(dirname(daemon.binary), 0o755);
  chownSync(dirname(daemon.home), UID, UID);
  return daemon;
}
