import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { atEnd, eventually, folder, yaml } from "./files.ts";

export const ROOT = join(import.meta.dir, "../..");
export const BINARY = join(ROOT, "dist/jobnet");

export function spawnJobnet(words, { cwd = folder(), env = {}, binary = BINARY, input = undefined } = {}) {
  const child = Bun.spawn([binary, ...words], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, TZ: "UTC", SLURM_CONF: process.env.SLURM_CONF, ...env },
    stdio: [input === undefined ? "ignore" : Buffer.from(input), "pipe", "pipe"],
  });
  atEnd(async () => {
    child.kill("SIGKILL");
    await child.exited;
  });
  const result = Promise.all([child.exited, child.stdout.text(), child.stderr.text()]).then(([status, out, err]) => ({
    status,
    out,
    err,
    get json() {
      return JSON.parse(out);
    },
  }));
  return { child, result };
}

export function jobnet(words, options) {
  return spawnJobnet(words, options).result;
}

/** `jobnet run` on these documents, in a folder of their own. */
export async function runAlone(documents, words = [], files = {}) {
  const cwd = folder({ "net.yaml": yaml(...[documents].flat()), ...files });
  return Object.assign(await jobnet(["run", "net.yaml", "--json", ...words], { cwd }), { cwd });
}

/** The compiled binary serving a home. */
export class Daemon {
  home = join(folder(), "home");
  work = join(this.home, "work");

  static async start(...documents) {
    const daemon = new Daemon();
    await daemon.start();
    if (documents.length > 0) await daemon.apply(...documents);
    return daemon;
  }

  /** Starts the process without waiting for it to be ready. */
  launch(env = {}, words = []) {
    rmSync(join(this.home, "endpoint"), { force: true });
    this.process = spawnJobnet(["serve", "--port", "0", "--home", this.home, ...words], { env });
  }

  async start(env, words) {
    this.launch(env, words);
    await eventually(() => existsSync(join(this.home, "endpoint")) || this.process.child.exitCode !== null);
    if (this.process.child.exitCode !== null) throw new Error((await this.process.result).err);
    this.url = readFileSync(join(this.home, "endpoint"), "utf8").trim();
    this.token = readFileSync(join(this.home, "admin.token"), "utf8").trim();
  }

  stop(signal = "SIGTERM") {
    this.process.child.kill(signal);
    return this.process.result;
  }

  cli(...words) {
    return jobnet([...words, "--home", this.home]);
  }

  cliWith(input, ...words) {
    return jobnet([...words, "--home", this.home], { input });
  }

  async apply(...documents) {
    const path = join(folder(), "definitions.yaml");
    writeFileSync(path, yaml(...documents));
    const { status, err } = await this.cli("apply", path);
    if (status !== 0) throw new Error(err);
  }

  request(path, init = {}) {
    return fetch(`${this.url}/api/v1${path}`, { headers: { Authorization: `Bearer ${this.token}` }, ...init });
  }

  async api(path, body) {
    const response = await this.request(path, body && { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  put(path, body) {
    return this.request(path, { method: "PUT", body: JSON.stringify(body) });
  }

  /** Adds a user, and returns a token of theirs. */
  async addUser(name, profile = {}) {
    const response = await this.put(`/users/${name}`, profile);
    if (!response.ok) throw new Error(await response.text());
    return (await this.api(`/users/${name}/tokens`, {})).token;
  }

  /** Asks the console as a browser would that has logged in with the token; with a form, it posts. */
  visit(token, path, form = undefined, headers = { Origin: this.url }) {
    return fetch(this.url + path, {
      redirect: "manual",
      headers: { Cookie: `jobnet-token-${new URL(this.url).port}=${token}`, ...headers },
      ...(form && { method: "POST", body: new URLSearchParams(form) }),
    });
  }

  /** Waits until the run, given as OWNER/NETWORK/RUN, has ended. */
  ended(address) {
    return eventually(async () => {
      const run = await this.api(`/runs/${address}`);
      return run.endedAt !== null && run;
    });
  }
}
