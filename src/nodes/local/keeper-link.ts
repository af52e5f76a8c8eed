import { mkdirSync } from "node:fs";
import type { Socket } from "node:net";
import { connect } from "node:net";
import { errorCode, errorText } from "../../messages/wording.ts";
import { ownCommand } from "../../sandbox/worker-url.ts";
import type { KeeperReply, KeeperRequest } from "../keeper/protocol.ts";
import { KEEPER_ROLE, onLines, socketIn } from "../keeper/protocol.ts";

/** While another keeper is starting or exiting. */
const RETRY_MS = 10;
const MAX_TRIES = 20;

export interface LinkListener {
  replied(reply: KeeperReply): void;
  /** What was sent may or may not have arrived. With a `problem`, no keeper could be had. */
  broken(problem: string | undefined): void;
}

/** The daemon's connection to the keeper, which it starts when there is something to send and none listens. */
export class KeeperLink {
  private socket: Socket | undefined;
  private unsent: KeeperRequest[] | undefined;
  private isClosed = false;

  constructor(
    private readonly folders: { readonly keeper: string; readonly spool: string },
    private readonly listener: LinkListener,
  ) {}

  get isUp(): boolean {
    return this.socket !== undefined;
  }

  send(request: KeeperRequest): void {
    const daemon = request.follow && { spool: this.folders.spool, uid: process.getuid?.() };
    if (this.socket) this.socket.write(`${JSON.stringify({ ...request, daemon })}\n`);
    else if (this.unsent) this.unsent.push(request);
    else {
      this.unsent = [request];
      this.establish().catch((error) => this.break(errorText(error)));
    }
  }

  close(): void {
    this.isClosed = true;
    this.socket?.end();
  }

  private break(problem?: string): void {
    this.socket = undefined;
    this.unsent = undefined;
    if (!this.isClosed) this.listener.broken(problem);
  }

  private async establish(): Promise<void> {
    for (let tries = 0; !this.isClosed && !(await this.connect()); tries++) {
      if (tries === MAX_TRIES) throw new Error("the keeper does not answer");
      await this.startKeeper();
    }
  }

  /** Returns whether a keeper has greeted. */
  private async connect(): Promise<boolean> {
    const folder = this.folders.keeper;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    using address = socketIn(folder);
    const { promise, resolve, reject } = Promise.withResolvers<boolean>();
    const socket = connect(address.path);
    socket.on("error", (error) => (/^E(NOENT|CONN|PIPE)/.test(errorCode(error)) ? resolve(false) : reject(error)));
    socket.on("close", () => (this.socket === socket ? this.break() : resolve(false)));
    onLines<KeeperReply>(socket, (reply) => {
      if (this.isClosed) return void socket.end();
      if (this.socket === socket) return this.listener.replied(reply);
      this.socket = socket;
      for (const request of this.unsent ?? []) this.send(request);
      this.unsent = undefined;
      resolve(true);
    });
    return await promise;
  }

  private async startKeeper(): Promise<void> {
    const keeper = Bun.spawn([...ownCommand(), KEEPER_ROLE, this.folders.keeper, this.folders.spool], {
      argv0: process.execPath,
      env: {},
      cwd: "/",
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    keeper.unref();
    const reader = keeper.stdout.getReader();
    const word = Buffer.from((await reader.read()).value ?? [])
      .toString()
      .trim();
    await reader.cancel();
    if (word === "listening") return;
    if (word !== "" || (await keeper.exited) !== 0)
      throw new Error(`the keeper cannot start: ${word || `it ended with ${keeper.signalCode ?? keeper.exitCode}`}`);
    await Bun.sleep(RETRY_MS);
  }
}
