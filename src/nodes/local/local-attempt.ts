import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { errorCode, errorText } from "../../messages/wording.ts";
import { crashPoint } from "../../store/engine/crash-point.ts";
import { interpreterOf } from "../../symbols/interpreter.ts";
import type { KeeperRecord, KeeperReply, KeptEnd, StartOrder } from "../keeper/protocol.ts";
import { parseKeeperRecord } from "../keeper/protocol.ts";
import type { AttemptListener } from "../node.ts";
import { isAlive, reserveFileThread } from "../processes.ts";
import { hasLostFolder } from "../spool.ts";
import { lookUpAccount } from "../submit-user.ts";
import { parseRecord, WITHDRAWN } from "../wrapper-record.ts";
import { readVariables, recordTextOf } from "./attempt-files.ts";
import type { KeeperLink } from "./keeper-link.ts";
import type { LocalLaunch } from "./local-launch.ts";
import { startOf } from "./local-launch.ts";
import { sharesAnswer } from "./shares.ts";
import { WrappedAttempt } from "./wrapped-attempt.ts";

const MAX_LOOK_INTERVAL_MS = 500;
const MAX_RETRY_INTERVAL_MS = 5000;

/** One attempt on this machine, as the daemon sees it. It acts on the record until the keeper has the attempt, and then listens. */
export class LocalAttempt {
  private timer: Timer | undefined;
  private looks = 0;
  private failures = 0;
  private delayReason: string | undefined;
  private isClaimed = false;
  private isWithKeeper = false;
  private isUnknownToKeeper = false;
  private shares: "unasked" | "asked" | "answered" = "unasked";
  private isClosed = false;
  private lookedUp: { account: Awaited<ReturnType<typeof lookUpAccount>> } | undefined;
  private stopGraceMs: number | undefined;
  private wrapped: WrappedAttempt | undefined;
  /** The keeper's word, until it is passed on. */
  private told: KeptEnd | undefined;

  constructor(
    private readonly launch: LocalLaunch,
    private readonly keeper: KeeperLink,
    private readonly listener: AttemptListener,
  ) {
    reserveFileThread();
  }

  stop(graceMs: number): void {
    this.stopGraceMs ??= graceMs;
    this.looks = 0;
    if (this.isWithKeeper) this.handOver();
    else this.look();
  }

  hasStarted(): boolean {
    const text = recordTextOf(this.launch.stem) ?? "";
    const { wrapper, unstarted } = parseRecord(text);
    const { leader } = parseKeeperRecord(text) ?? {};
    return leader ? isAlive(leader) : wrapper !== undefined && unstarted === undefined;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  hear({ end, delayed }: KeeperReply): void {
    this.isWithKeeper = false;
    this.isUnknownToKeeper = !end && delayed === undefined;
    this.told ??= end;
    if (end) this.look();
    else if (delayed === undefined) this.lookLater();
    else this.retry(delayed);
  }

  keeperLost(problem: string | undefined): void {
    if (this.isWithKeeper) this.hear({ id: this.launch.id, ...(problem && { delayed: problem }) });
  }

  look(): void {
    if (this.isClosed) return;
    clearTimeout(this.timer);
    try {
      if (this.told) return void this.end(this.told);
      const text = recordTextOf(this.launch.stem);
      if (this.isWithKeeper) return void (text === undefined ? this.lookLater() : this.endDelay());
      if (text === undefined) return void this.handleUnclaimed();
      const record = parseKeeperRecord(text);
      if (record) this.handleKept(record);
      else this.handleWrapped(text);
    } catch (error) {
      this.retry(errorText(error));
    }
  }

  private handleUnclaimed(): void {
    if (this.launch.restored) this.lost("The home was restored from a backup, and has no record of it");
    // A claim is not synced to disk, so after a reboot its absence proves nothing.
    else if (!this.launch.isSameBoot) this.lost("The machine restarted, and it is unknown whether the job ran");
    else if (this.isClaimed || hasLostFolder(this.launch, this.launch.stem)) this.askKeeper();
    else if (this.stopGraceMs === undefined) this.start();
    else this.withdraw();
  }

  /** Its claim is gone, or may have gone with the folder. A keeper that has the attempt will tell its end. */
  private askKeeper(): void {
    if (this.isUnknownToKeeper)
      this.endAs({
        kind: "lost",
        reason: "Its record was removed from the spool, so it is unknown how it ran",
        isUnseen: true,
      });
    else this.handOver();
  }

  private handleKept({ end, wasOrphaned }: KeeperRecord): void {
    this.isClaimed = true;
    this.endDelay();
    if (end) this.end(end);
    else if (this.launch.isSameBoot) this.handOver();
    else this.endAs({ kind: "lost", reason: "The machine restarted while it ran", isUnseen: wasOrphaned });
  }

  private handleWrapped(text: string): void {
    const { stem, isSameBoot } = this.launch;
    this.wrapped ??= new WrappedAttempt(stem, isSameBoot);
    const standing = this.wrapped.look(text, this.stopGraceMs);
    this.isClaimed = standing === "running" && text.startsWith("claimed");
    if (standing === "released") rmSync(`${stem}.record`);
    if (typeof standing === "string") this.lookLater();
    else this.end(standing);
  }

  /** Takes the claim away from a start that an earlier daemon has ordered. */
  private withdraw(): void {
    try {
      mkdirSync(dirname(this.launch.stem), { recursive: true });
      writeFileSync(`${this.launch.stem}.record`, `${WITHDRAWN}\n`, { flag: "wx" });
    } catch (error) {
      // A start that the full disk has delayed is not under way.
      if (errorCode(error) === "ENOSPC" && this.delayReason !== undefined)
        return void this.endAs({ kind: "not-started", reason: "it was stopped first" });
      if (errorCode(error) !== "EEXIST") throw error;
    }
    this.look();
  }

  private start(): void {
    const { submitUser, submitGroup } = this.launch;
    if ((submitUser ?? submitGroup) !== undefined && !this.lookedUp) {
      void lookUpAccount(this.launch).then((account) => {
        this.lookedUp = { account };
        if (!this.isWithKeeper) this.look();
      });
      return;
    }
    const account = this.lookedUp?.account;
    if (this.awaitsShares(account && "home" in account ? account.home : undefined)) return;
    const start = account && "problem" in account ? account : startOf(this.launch, account);
    if ("problem" in start) return void this.endAs({ kind: "not-started", reason: start.problem });
    this.handOver(start);
    crashPoint("start-ordered");
    if (this.delayReason !== undefined) this.lookLater();
  }

  private awaitsShares(home: string | undefined): boolean {
    if (this.shares !== "unasked") return this.shares === "asked";
    const { work, cwd = ".", script } = this.launch;
    const answer = sharesAnswer(resolve(home ?? work, cwd), home ?? work, interpreterOf(script)[0] ?? "");
    if (!answer) return false;
    this.shares = "asked";
    void answer.then(() => {
      this.shares = "answered";
      if (!this.isWithKeeper) this.look();
      this.shares = "unasked";
    });
    return true;
  }

  private handOver(start?: StartOrder): void {
    const { id, hidden } = this.launch;
    this.isWithKeeper = true;
    this.keeper.send({ follow: { id, hidden, start, stopGraceMs: this.stopGraceMs } });
  }

  private lookLater(): void {
    const intervalMs = Math.min(5 * 2 ** this.looks++, this.stopGraceMs === undefined ? MAX_LOOK_INTERVAL_MS : 50);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.look(), intervalMs);
  }

  private retry(reason: string): void {
    if (!this.isClaimed && !this.told && reason !== this.delayReason) {
      this.delayReason = reason;
      this.listener.delayed(reason);
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.look(), Math.min(100 * 2 ** this.failures++, MAX_RETRY_INTERVAL_MS));
  }

  private endDelay(): void {
    if (this.delayReason === undefined) return;
    this.delayReason = undefined;
    this.listener.noted?.("Running");
  }

  private lost(reason: string): void {
    this.endAs({ kind: "lost", reason });
  }

  private endAs(outcome: Outcome): void {
    this.end({ outcome, endedAtMs: Date.now() });
  }

  private end(end: KeptEnd): void {
    const { id, stem } = this.launch;
    crashPoint("end-seen");
    const variables = readVariables(stem);
    this.close();
    this.listener.ended({ ...end, variables }, () => this.keeper.isUp && this.keeper.send({ stored: id }));
  }
}
