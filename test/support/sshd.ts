import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { atEnd, eventually, folder, isRunning, linesOf } from "./files.ts";

const HOST = "127.0.0.1";

/** A real OpenSSH server that lets the present user in, and has nothing to do with ~/.ssh. */
export class Sshd {
  root = folder();
  /** The sessions' HOME. They start in the account's real one all the same, as sshd has no setting for that. */
  home = join(this.root, "home");
  port = freePort();
  #keys = join(this.root, "key files");
  #log = join(this.root, "sshd.log");
  #passphrase = "";
  #listener;

  /** With `password` it takes only that. With `isBusyBox` its sessions have no other programs. Both need root. */
  static async start({ password, isBusyBox, forwards } = {}) {
    const sshd = Object.assign(new Sshd(), { password, isBusyBox, forwards });
    atEnd(() => sshd.stop());
    sshd.#configure();
    await sshd.restart();
    return sshd;
  }

  get definition() {
    return {
      type: "ssh",
      host: HOST,
      port: this.port,
      user: userInfo().username,
      identityFile: join(this.#keys, "client"),
      knownHostsFile: join(this.#keys, "known_hosts"),
      configFile: join(this.#keys, "config"),
    };
  }

  /** How many authentications it has accepted, over all its restarts. */
  get logins() {
    return this.#logged("Accepted ");
  }

  get wrongPasswords() {
    return this.#logged("Failed password");
  }

  get connections() {
    return sshdsBelow(this.#listener.pid).length;
  }

  /** Breaks the open connections. What their sessions started is not signalled. */
  async cut() {
    if (!this.#listener) return;
    const pids = sshdsBelow(this.#listener.pid);
    for (const pid of pids) kill(pid);
    await eventually(() => !pids.some(isRunning));
  }

  async stop() {
    const listener = this.#listener;
    if (!listener) return;
    // Held still, it accepts no connection that the cut would miss.
    listener.kill("SIGSTOP");
    await this.cut();
    this.#listener = undefined;
    listener.kill("SIGKILL");
    await listener.exited;
  }

  /** On the same port, whether or not it is stopped. */
  async restart() {
    await this.stop();
    const starts = this.#logged("Server listening");
    const program = Bun.which("sshd") ?? "/usr/sbin/sshd";
    const listener = Bun.spawn(
      [...this.#ownMounts(), program, "-D", "-f", join(this.root, "sshd_config"), "-E", this.#log],
      {
        stdio: ["ignore", "ignore", "inherit"],
      },
    );
    this.#listener = listener;
    await eventually(() => {
      if (listener.exitCode !== null) throw new Error(`sshd did not start:\n${linesOf(this.#log).join("\n")}`);
      return this.#logged("Server listening") > starts;
    });
  }

  /** Restarts with a key that known_hosts does not hold. */
  async changeHostKey() {
    await this.stop();
    makeKey(join(this.#keys, "host"));
    await this.restart();
  }

  protectKey(passphrase) {
    const key = this.definition.identityFile;
    execFileSync("ssh-keygen", ["-q", "-p", "-a", "1", "-P", this.#passphrase, "-N", passphrase, "-f", key]);
    this.#passphrase = passphrase;
  }

  /** In a mount namespace, so that the machine's own files stay as they are. */
  #ownMounts() {
    const mounts = [];
    const over = (path, text) => mounts.push(`mount --bind ${join(folder({ file: text }), "file")} ${path}`);
    if (this.password)
      over(
        "/etc/shadow",
        `root:${String(execFileSync("openssl", ["passwd", "-6", this.password])).trim()}:20000::::::\n`,
      );
    if (this.isBusyBox) {
      const programs = folder();
      copyFileSync(Bun.which("busybox"), join(programs, "busybox"));
      for (const name of String(execFileSync("busybox", ["--list"])).split("\n"))
        if (name && name !== "busybox") symlinkSync("busybox", join(programs, name));
      over("/etc/passwd", readFileSync("/etc/passwd", "utf8").replace(/^(root:.*:).*$/m, "$1/bin/sh"));
      for (const path of new Set(["/bin", "/usr/local/bin", "/usr/bin"].map((one) => realpathSync(one))))
        mounts.push(`mount --bind ${programs} ${path}`);
    }
    return mounts.length > 0 ? ["unshare", "--mount", "sh", "-ec", `${mounts.join("; ")}; exec "$@"`, "sh"] : [];
  }

  #configure() {
    const { identityFile, knownHostsFile, configFile, user } = this.definition;
    mkdirSync(this.home);
    mkdirSync(this.#keys);
    // As root, sshd refuses to start without this empty folder, which its service unit would have made.
    if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
    makeKey(identityFile);
    writeFileSync(knownHostsFile, `[${HOST}]:${this.port} ${makeKey(join(this.#keys, "host"))}`);
    writeFileSync(configFile, "");
    const slurm = process.env.SLURM_CONF ? ` "SLURM_CONF=${process.env.SLURM_CONF}"` : "";
    const settings = [
      `ListenAddress ${HOST}:${this.port}`,
      `HostKey "${join(this.#keys, "host")}"`,
      `AuthorizedKeysFile "${identityFile}.pub"`,
      `AllowUsers ${user}`,
      `SetEnv "HOME=${this.home}"${slurm}`,
      "PidFile none",
      "StrictModes no",
      "UsePAM no",
      `PasswordAuthentication ${this.password ? "yes" : "no"}`,
      `PubkeyAuthentication ${this.password ? "no" : "yes"}`,
      "PermitRootLogin yes",
      "KbdInteractiveAuthentication no",
      "PermitUserRC no",
      `DisableForwarding ${this.forwards ? "no" : "yes"}`,
      "Subsystem sftp internal-sftp",
    ];
    writeFileSync(join(this.root, "sshd_config"), `${settings.join("\n")}\n`);
  }

  #logged(start) {
    return linesOf(this.#log).filter((line) => line.startsWith(start)).length;
  }
}

export function freePort() {
  const server = Bun.listen({ hostname: HOST, port: 0, socket: { data() {} } });
  const { port } = server;
  server.stop(true);
  return port;
}

/** Returns the public key. */
function makeKey(path) {
  rmSync(path, { force: true });
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-C", "test", "-f", path]);
  return readFileSync(`${path}.pub`, "utf8");
}

function sshdsBelow(ancestor) {
  const sshds = readdirSync("/proc").flatMap((entry) => {
    try {
      // Since OpenSSH 9.8 a connection's processes are called sshd-session and sshd-auth.
      const match = /^(\d+) \(sshd[\w-]*\) . (\d+) /.exec(readFileSync(`/proc/${entry}/stat`, "utf8"));
      return match ? [{ pid: Number(match[1]), parent: Number(match[2]) }] : [];
    } catch {
      return [];
    }
  });
  const below = (parent) => sshds.filter((one) => one.parent === parent).flatMap(({ pid }) => [pid, ...below(pid)]);
  return below(ancestor);
}

function kill(pid) {
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}
