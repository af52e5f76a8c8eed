import { createHash } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorText, shorten } from "../../messages/wording.ts";
import { NodeDown } from "../driver.ts";
import type { NodeAccess } from "../node.ts";
import { BOOTSTRAP, type Carrier, Shell } from "./shell.ts";

const ASK_PASS = "#!/bin/sh\nprintf '%s\\n' \"$JOBNET_PASSWORD\"\n";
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
  private rejection: NodeDown | undefined;

  constructor(
    private readonly access: NodeAccess,
    private readonly folder: string,
  ) {
    super();
    const { password: _, ...told } = access;
    this.socket = `${createHash("sha256").update(JSON.stringify(told)).digest("hex").slice(0, 16)}.socket`;
  }

  /** The first call goes alone, or each of several would log in for itself. */
  protected async carrier(): Promise<Carrier> {
    const { problem, password } = this.access;
    if (problem) throw new NodeDown(problem, true);
    if (this.rejection) throw this.rejection;
    const { PATH, HOME, SSH_AUTH_SOCK, KRB5CCNAME } = process.env;
    const askPass = join(this.folder, "ask-pass");
    const asking = password !== undefined && {
      SSH_ASKPASS: askPass,
      SSH_ASKPASS_REQUIRE: "force",
      JOBNET_PASSWORD: password,
    };
    const carrier = {
      command: [...this.client(), `/bin/sh -c '${BOOTSTRAP}'`],
      cwd: this.folder,
      env: { PATH, HOME, SSH_AUTH_SOCK, KRB5CCNAME, ...asking },
    };
    if (!this.isConnected || !existsSync(join(this.folder, this.socket))) {
      this.connecting ??= this.connect(carrier, askPass).finally(() => {
        this.connecting = undefined;
      });
      await this.connecting;
    }
    return carrier;
  }

  private async connect(carrier: Carrier, askPass: string): Promise<void> {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (this.access.password !== undefined && !existsSync(askPass)) writeFileSync(askPass, ASK_PASS, { mode: 0o700 });
    await this.runOn(carrier, ":", {}).catch((error: unknown) => {
      throw new NodeDown(errorText(error), true);
    });
    this.isConnected = true;
  }

  protected override failure(errors: string, hasBegun: boolean): NodeDown {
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
    if (!hasBegun && /Permission denied \(/.test(errors) && this.access.password !== undefined) {
      this.rejection = new NodeDown("the logon was rejected, and is not tried again until the next LOGON NODE", true);
      return this.rejection;
    }
    // That no answer has begun does not prove that the script has not.
    return new NodeDown(shorten(errors, 500) || "the connection was lost");
  }

  override close(): void {
    if (!existsSync(join(this.folder, this.socket))) return;
    const [ssh = "", ...rest] = this.client();
    Bun.spawnSync([ssh, "-O", "stop", ...rest], {
      cwd: this.folder,
      stdio: ["ignore", "ignore", "ignore"],
      timeout: 1000,
    });
  }

  private client(): string[] {
    const { definition, user, password } = this.access;
    const { host = "", port, identityFile, knownHostsFile, configFile } = definition;
    const options = [
      ...FIXED_OPTIONS,
      `ControlPath=./${this.socket}`,
      `BatchMode=${password === undefined ? "yes" : "no"}`,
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
