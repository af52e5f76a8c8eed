import { appendFile } from "node:fs/promises";
import { errorCode, errorText } from "../../messages/wording.ts";
import type { Driver, Submitted } from "../driver.ts";
import { Patience } from "./patience.ts";

const PATIENCE_MS = { forAll: 20_000, forPart: 3000 };

/** The daemon's copy of the sysout of an attempt on another node. */
export class SysoutCopy {
  private readonly patience = new Patience(() => performance.now());
  private fetching: Promise<string | undefined> | undefined;

  constructor(
    private readonly path: string,
    private readonly driver: () => Driver,
  ) {}

  update(attempt: Submitted, isFinal = false): Promise<string | undefined> {
    this.fetching ??= this.driver()
      .fetchOutput(attempt, this.path, isFinal)
      .finally(() => {
        this.fetching = undefined;
      });
    return this.fetching;
  }

  /** After the attempt's end. Gives the reason if not all is to be had, though the node answers; until that is clear it throws. */
  async complete(attempt: Submitted): Promise<string | undefined> {
    const isHopeless = (limitMs: number): boolean => this.patience.runsOut(attempt.isStopping ? 0 : limitMs);
    // A copy that began before the end may lack the last lines.
    await this.fetching?.catch(() => {});
    let problem: string | undefined;
    try {
      problem = await this.update(attempt, true);
    } catch (error) {
      if (errorCode(error) === "ENOSPC" || !isHopeless(PATIENCE_MS.forAll)) throw error;
      await appendFile(this.path, `\njobnet: the rest of the sysout could not be read: ${errorText(error)}\n`);
      return errorText(error);
    }
    if (problem && !isHopeless(PATIENCE_MS.forPart)) throw new Error(problem);
    return problem;
  }
}
