import { z } from "zod";
import { listSome } from "../../messages/wording.ts";
import { type Driver, NodeDown, type NodeFiles, type Receipt, type Standing, type Submitted } from "../driver.ts";
import type { Logon } from "../logon.ts";
import type { Launch, NodeAccess } from "../node.ts";
import { Rejection } from "./answer.ts";
import { ZosmfClient } from "./client.ts";
import { issueCommand } from "./console.ts";
import { findJesJob, Untraceable, unlessPurged } from "./find-jobs.ts";
import { idOf, JOBS_PATH, receiptOf, tagOf, type ZosJob, zosJobPath, zosJobSchema } from "./job-document.ts";
import { standingsOf } from "./job-status.ts";
import { copySpool } from "./spool.ts";
import { ZosmfFiles } from "./zosmf-files.ts";

/** It has z/OSMF name the console after the user. */
const DEFAULT_CONSOLE = "defcn";
const CARD_READER = { "X-IBM-Intrdr-Mode": "TEXT", "X-IBM-Intrdr-Recfm": "F", "X-IBM-Intrdr-Lrecl": "80" };

const feedbackSchema = z.object({ status: z.union([z.string(), z.number()]), message: z.string().nullish() });

/** z/OS, through the REST interfaces of z/OSMF. */
export class ZosmfDriver implements Driver {
  readonly submitsOnce = false;
  readonly files: NodeFiles;
  private readonly client: ZosmfClient;
  private readonly consoleName: string;

  constructor(access: NodeAccess, logon: Logon) {
    this.client = new ZosmfClient(access, logon);
    this.files = new ZosmfFiles(this.client);
    this.consoleName = access.definition.console?.toUpperCase() ?? DEFAULT_CONSOLE;
  }

  async probe(): Promise<undefined> {
    await this.client.probe();
  }

  async submit(launch: Launch): Promise<Receipt | { readonly refused: string }> {
    const body = launch.script.replaceAll("\r\n", "\n");
    if (holdsSeveralJobs(body))
      return { refused: "The JCL has several JOB statements; only one job could be followed" };
    const { codePage } = this.client;
    const headers = {
      ...CARD_READER,
      "X-IBM-User-Correlator": tagOf(launch),
      ...(codePage && { "X-IBM-Intrdr-File-Encoding": codePage }),
    };
    try {
      return receiptOf(await this.client.read({ method: "PUT", path: JOBS_PATH, headers, body }, zosJobSchema));
    } catch (error) {
      if (error instanceof Rejection && error.isUnsent && error.status !== 429) return { refused: error.text };
      throw error;
    }
  }

  status(attempts: readonly Submitted[]): Promise<Standing[]> {
    return standingsOf(this.client, attempts);
  }

  /** z/OSMF has one way to cancel, so force adds nothing. */
  async cancel(attempt: Submitted, _force: boolean): Promise<void> {
    const job = await this.jobOf(attempt);
    if (!job || job.status === "OUTPUT") return;
    const call = { method: "PUT", path: zosJobPath(idOf(job)), body: { request: "cancel", version: "2.0" } } as const;
    const feedback = await unlessPurged(this.client.read(call, feedbackSchema));
    if (!feedback || Number(feedback.status) === 0) return;
    // It may have ended by itself meanwhile.
    const after = await this.jobOf(attempt);
    if (after && after.status !== "OUTPUT") {
      throw new NodeDown(`JES did not cancel ${idOf(job)}: ${feedback.message ?? `status ${feedback.status}`}`);
    }
  }

  async fetchOutput(attempt: Submitted, target: string): Promise<string | undefined> {
    const job = await this.jobOf(attempt);
    const problems = job && (await unlessPurged(copySpool(this.client, job, target)));
    if (!problems) return "the job was purged before its output was read";
    return problems.length > 0 ? listSome(problems) : undefined;
  }

  operatorCommand(command: string, signal: AbortSignal): Promise<string[]> {
    return issueCommand(this.client, this.consoleName, command, signal);
  }

  close(): void {
    this.client.close();
  }

  /** Looked up before each use of an id, which may be another job's by now. */
  private async jobOf(attempt: Submitted): Promise<ZosJob | undefined> {
    try {
      return await findJesJob(this.client, attempt);
    } catch (error) {
      if (error instanceof Untraceable) return undefined;
      throw error;
    }
  }
}

/** After DD DATA or DLM=, a JOB statement may be mere data, so the count stops there. */
function holdsSeveralJobs(jcl: string): boolean {
  const [statements = ""] = jcl.split(/^\/\/(?!\*).*(?:\sDD\s+DATA\b|\bDLM=)/m, 1);
  return (statements.match(/^\/\/[A-Z#$@][A-Z\d#$@]{0,7} +JOB(?: |$)/gm)?.length ?? 0) > 1;
}
