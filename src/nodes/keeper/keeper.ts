import { once } from "node:events";
import { mkdirSync, openSync, readdirSync, rmdirSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Socket } from "node:net";
import { createServer } from "node:net";
import { dirname } from "node:path";
import { errorText } from "../../messages/wording.ts";
import { reserveFileThread } from "../processes.ts";
import { orNothing } from "../unless-missing.ts";
import { Cgroups } from "./cgroups.ts";
import type { Keeping } from "./claim-attempt.ts";
import { adopt, claimAndStart } from "./claim-attempt.ts";
import type { KeptAttempt } from "./kept-attempt.ts";
import { becomeSubreaper, reapOrphans, tryLock } from "./libc.ts";
import { pumpPipes } from "./output-pipe.ts";
import { Census } from "./process-tree.ts";
import type { KeeperOrder, KeeperReply, KeeperRequest } from "./protocol.ts";
import { KEEPER_VERSION, onLines, PIPES_FOLDER, socketIn } from "./protocol.ts";

/* The keeper starts a home's local jobs for its daemon, and outlives that. It works in the spool, and knows no database. */

const LOOK_EVERY_MS = 200;
const LOOK_SOON_MS = 5;
const LOOK_WHILE_STOPPING_MS = 40;
/** An end that no daemon has stored by then is synced to disk. */
const SYNC_AFTER_MS = 100;
const SWEEP_EVERY_MS = 10_000;
const IDLE_LIMIT_MS = 20_000;
/** For the daemon that has started it to connect. */
const FIRST_WAIT_MS = 5000;

class Keeper implements Keeping {
  /** Those whose end is neither stored nor synced. */
  private readonly attempts = new Map<string, KeptAttempt>();
  private readonly pipes = new Set<string>();
  private readonly syncing = new Set<KeptAttempt>();
  private readonly daemons = new Set<Socket>();
  private readonly census = new Census();
  private timer: Timer | undefined;
  private nextLookMs = Infinity;
  private idleUntilMs = performance.now() + FIRST_WAIT_MS;
  private sweptAtMs = performance.now();
  private isLeaving = false;

  constructor(
    readonly cgroups: Cgroups,
    readonly pipesFolder: string,
    private readonly spool: string,
  ) {
    this.lookIn(LOOK_EVERY_MS);
  }

  serve(daemon: Socket): void {
    this.daemons.add(daemon);
    daemon.on("error", () => daemon.destroy());
    daemon.on("close", () => {
      this.daemons.delete(daemon);
      if (this.daemons.size === 0) this.idleUntilMs = 0;
      this.lookSoon();
    });
    daemon.write(`${JSON.stringify({ protocol: KEEPER_VERSION })}\n`);
    this.keepAwake();
    onLines<KeeperRequest>(daemon, ({ follow, stored, daemon: sender }) => {
      this.keepAwake();
      if (follow) this.follow(follow, sender);
      if (stored && this.attempts.get(stored)?.record.end) this.attempts.delete(stored);
    });
  }

  /** It exits as soon as nothing needs it. */
  leave(): void {
    this.isLeaving = true;
    this.lookSoon();
  }

  ended({ id, record: { end } }: KeptAttempt): void {
    if (end) this.tell({ id, end });
  }

  pipeClosed(id: string): void {
    this.pipes.delete(id);
  }

  lookSoon(): void {
    this.lookIn(LOOK_SOON_MS);
  }

  private keepAwake(): void {
    this.idleUntilMs = this.daemons.size > 0 ? performance.now() + IDLE_LIMIT_MS : 0;
  }

  private follow(order: KeeperOrder, sender: KeeperRequest["daemon"]): void {
    const { id, start, stopGraceMs } = order;
    try {
      // The spool may have been moved, or made anew.
      const enterSpool = (): void => process.chdir(sender?.spool ?? this.spool);
      let attempt = this.attempts.get(id);
      if (attempt) orNothing(enterSpool);
      else if (!this.pipes.has(id)) {
        enterSpool();
        if (start && sender) this.requireUser(sender.uid);
        const started = start && claimAndStart(this, order, start);
        const found = start ? { attempt: started, pipe: started?.pipe } : adopt(this, order);
        if (found.pipe?.isOpen) this.pipes.add(id);
        attempt = found.attempt;
        if (attempt) this.attempts.set(id, attempt);
      }
      if (!attempt) this.tell({ id });
      else if (attempt.record.end) this.ended(attempt);
      else if (stopGraceMs !== undefined) attempt.stop(stopGraceMs);
    } catch (error) {
      this.tell({ id, delayed: errorText(error) });
    }
  }

  private requireUser(uid: number | undefined): void {
    if (uid === process.getuid?.()) return;
    this.leave();
    throw new Error(
      `the keeper, process ${process.pid}, runs as another user than the daemon; it makes way when its processes have ended`,
    );
  }

  private tell(reply: KeeperReply): void {
    for (const daemon of this.daemons) daemon.write(`${JSON.stringify(reply)}\n`);
  }

  private lookIn(delayMs: number): void {
    if (this.nextLookMs <= performance.now() + delayMs) return;
    this.nextLookMs = performance.now() + delayMs;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.look(), delayMs);
  }

  private look(): void {
    const attempts = [...this.attempts.values()];
    this.nextLookMs = Infinity;
    this.lookIn(attempts.some(({ isStopping }) => isStopping) ? LOOK_WHILE_STOPPING_MS : LOOK_EVERY_MS);
    if (performance.now() - this.sweptAtMs > SWEEP_EVERY_MS) this.sweep();
    pumpPipes();
    reapOrphans((pid) =>
      attempts.some(({ child }) => child?.pid === pid && child.exitCode === null && !child.signalCode),
    );
    const sought = attempts.filter(({ needsCensus }) => needsCensus);
    if (sought.length > 0) this.census.take(sought.map(({ record }) => record));
    for (const attempt of attempts) {
      orNothing(() => attempt.look(this.census));
      const { end } = attempt.record;
      if (end && (this.daemons.size === 0 || Math.abs(Date.now() - end.endedAtMs) > SYNC_AFTER_MS))
        void this.sync(attempt);
    }
    if (this.attempts.size + this.pipes.size > 0) this.keepAwake();
    else if (this.isLeaving || performance.now() > this.idleUntilMs) this.exit();
  }

  /** An end that cannot be written stays here until a daemon has it, unless its folder is gone. */
  private async sync(attempt: KeptAttempt): Promise<void> {
    const { id } = attempt;
    if (this.syncing.has(attempt)) return;
    if (!attempt.isRecorded) attempt.note({});
    if (!attempt.isRecorded && statSync(dirname(id), { throwIfNoEntry: false })) return;
    this.syncing.add(attempt);
    for (const path of [`${id}.sysout`, `${id}.record`, dirname(id), "."])
      await open(path)
        .then((file) => file.sync().finally(() => file.close()))
        .catch(() => {});
    this.syncing.delete(attempt);
    this.attempts.delete(id);
    this.lookSoon();
  }

  private exit(): never {
    this.sweep();
    process.exit(0);
  }

  /** Only what is empty goes. */
  private sweep(): void {
    this.sweptAtMs = performance.now();
    for (const folder of orNothing(() => readdirSync(this.pipesFolder)) ?? [])
      orNothing(() => rmdirSync(`${this.pipesFolder}/${folder}`));
    this.cgroups.sweep();
  }
}

/** Says on its standard output that it listens, or why not. Without a word it leaves the spool to the keeper that has it. */
export async function keep(folder: string, spool: string): Promise<number> {
  try {
    process.chdir(spool);
    mkdirSync(`${folder}/${PIPES_FOLDER}`, { recursive: true, mode: 0o700 });
    // A descriptor follows a home that is moved.
    const pipesFolder = `/proc/self/fd/${openSync(folder, "r")}/${PIPES_FOLDER}`;
    if (!tryLock(openSync(`${folder}/lock`, "a"))) return 0;
    const keeper = new Keeper(new Cgroups(`jobnet-${Bun.hash.crc32(spool).toString(16)}-`), pipesFolder, spool);
    becomeSubreaper();
    reserveFileThread();
    process.on("SIGIO", pumpPipes);
    // A job may signal its parent. These are caught and not ignored, since jobs would inherit that.
    for (const signal of ["SIGHUP", "SIGINT", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGXFSZ"])
      process.on(signal, () => {});
    process.on("SIGTERM", () => keeper.leave());
    // Whatever has failed is tried again at the next look.
    for (const event of ["uncaughtException", "unhandledRejection"]) process.on(event, () => {});
    const { path } = socketIn(folder);
    rmSync(path, { force: true });
    await once(createServer((daemon) => keeper.serve(daemon)).listen(path), "listening");
    console.log("listening");
  } catch (error) {
    console.log(errorText(error));
    return 1;
  }
  return new Promise(() => {});
}
