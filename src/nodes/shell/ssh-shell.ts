import { createHash } from "node:crypto";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { errorText, shorten } from "../../messages/wording.ts";
import { NodeDown } from "../driver.ts";
import type { Logon } from "../logon.ts";
import type { NodeAccess } from "../node.ts";
import { AskPass } from "./ask-pass.ts";
import { BOOTSTRAP, type Carrier, Shell } from "./shell.ts";

const REJECTED = "the logon was rejected, and is not tried again until the password changes or the next LOGON NODE";
const IDLE_SECONDS = 120;

const FIXED_OPTIONS = [
  "StrictHostKeyChecking=yes",
  "UpdateHostKeys=no",
  "ControlMaster=auto",
  `ControlPersist=${IDLE_SECONDS}`,
  "ConnectTimeout=10",
  "ServerAliveInterval=10",
  "ServerAliveCountMax=3",
  "NumberOfPasswordPrompts=1",
  "ClearAllForwardings=yes",
  "ForwardAgent=no",
  "ForwardX11=no",
  "RequestTTY=no",
  "RemoteCommand=none",
  "LogLevel=ERROR",
];

const pathOption = (name: string, path: string): string => `${name}="${path.replaceAll("%", "%%")}"`;

/** The system's OpenSSH client, with one connection that all calls share. */
export class SshShell extends Shell {
  /** A login script may have gone to another folder. */
  protected override readonly opening = "cd || exit 1";
  /** Relative to `folder`, as a socket's path may have only about a hundred bytes. */
  private readonly socket: string;
  private isConnected = false;
  private connecting: Promise<void> | undefined;

  constructor(
    private readonly access: NodeAccess,
    private readonly folder: string,
    private readonly logon: Logon,
  ) {
    super();
    const { password: _, ...told } = access;
    this.socket = `${createHash("sha256").update(JSON.stringify(told)).digest("hex").slice(0, 16)}.socket`;
  }

  /** The first call goes alone, or each of several would log in for itself. Only that one can get the password. */
  protected async carrier(): Promise<Carrier> {
    if (this.access.problem) throw new NodeDown(this.access.problem, true);
    if (!this.isConnected || !existsSync(join(this.folder, this.socket))) {
      this.connecting ??= this.logon.lane
        .take(() => this.connect())
        .catch((error: unknown) => {
          throw new NodeDown(errorText(error), true);
        })
        .finally(() => {
          this.connecting = undefined;
        });
      await this.connecting;
    }
    return this.plainCarrier(false);
  }

  /** With `exec`, the login shell prints nothing at its exit. */
  private plainCarrier(mayAsk: boolean): Carrier {
    const { PATH, HOME, SSH_AUTH_SOCK, KRB5CCNAME } = process.env;
    return {
      command: [...this.client(mayAsk), `exec /bin/sh -c '${BOOTSTRAP}'`],
      cwd: this.folder,
      env: { PATH, HOME, SSH_AUTH_SOCK, KRB5CCNAME },
    };
  }

  private async connect(): Promise<void> {
    const { password } = this.access;
    if (this.logon.isRejected) throw new Error(REJECTED);
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    using askPass = new AskPass(this.folder);
    const carrier = this.plainCarrier(password !== undefined);
    try {
      await this.runOn(password === undefined ? carrier : await askPass.offer(password, carrier), ":", {});
      this.isConnected = true;
    } catch (error) {
      // What the host's shell has said proves that the login has worked.
      if (!(error instanceof NodeDown)) throw error;
      if (askPass.wasAskedFor("jump"))
        throw new Error(
          "a jump host asks for a password or a confirmation; give it a key, and put its own in known_hosts",
        );
      // Servers word a rejection in many ways, so any failure after the password has gone out is one.
      const isDenied =
        askPass.wasAskedFor("passphrase") && /Permission denied|authentication fail/.test(errorText(error));
      if (!askPass.wasAskedFor("password") && !isDenied) throw error;
      this.logon.reject();
      throw new Error(`${REJECTED} (${errorText(error)})`);
    }
  }

  protected override failure(errors: string): NodeDown {
    const { host, knownHostsFile = "the known_hosts file" } = this.access.definition;
    this.isConnected = false;
    if (/HOST IDENTIFICATION HAS CHANGED|Host key for .* has changed/.test(errors)) {
      const offered = /SHA256:[\w+/]+/.exec(errors)?.[0] ?? "another";
      return new NodeDown(
        `the host key of ${host} has changed to ${offered}, so it is refused; if that key is right, put it in ${knownHostsFile} in place of the old one`,
        true,
      );
    }
    if (errors.includes("Host key verification failed"))
      return new NodeDown(
        `the host key of ${host} is not in ${knownHostsFile}; check the key and add it, as from ssh-keyscan`,
        true,
      );
    // That no answer has begun does not prove that the script has not.
    return new NodeDown(shorten(errors, 500) || "the connection was lost");
  }

  override close(): void {
    if (!existsSync(join(this.folder, this.socket))) return;
    const [ssh = "", ...rest] = this.client(false);
    Bun.spawnSync([ssh, "-O", "stop", ...rest], {
      cwd: this.folder,
      stdio: ["ignore", "ignore", "ignore"],
      timeout: 1000,
    });
  }

  private client(mayAsk: boolean): string[] {
    const { definition, user } = this.access;
    const { host = "", port, identityFile, knownHostsFile, configFile } = definition;
    const options = [
      ...FIXED_OPTIONS,
      `ControlPath=./${this.socket}`,
      `BatchMode=${mayAsk ? "no" : "yes"}`,
      ...(identityFile ? [pathOption("IdentityFile", identityFile), "IdentitiesOnly=yes"] : []),
      ...(knownHostsFile ? [pathOption("UserKnownHostsFile", knownHostsFile), "GlobalKnownHostsFile=none"] : []),
    ];
    return [
      "ssh",
      ...(configFile ? ["-F", configFile] : []),
      ...options.flatMap((option) => ["-o", option]),
      ...(port ? ["-p", String(port)] : []),
      ...(user ? ["-l", user] : []),
      "--",
      host,
    ];
  }
}
