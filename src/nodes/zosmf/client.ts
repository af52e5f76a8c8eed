import { z } from "zod";
import { codePageNamed } from "../../definitions/base/code-pages.ts";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import { errorCode, errorText } from "../../messages/wording.ts";
import { isLoopback } from "../../notify/notifier.ts";
import { openPlainFile } from "../../store/home/own-files.ts";
import { NodeDown } from "../driver.ts";
import type { Logon } from "../logon.ts";
import type { NodeAccess } from "../node.ts";
import { describeZosFailure, documentOf, errorOf } from "./answer.ts";

const TIMEOUT_MS = 60_000;
export const TRANSFER_TIMEOUT_MS = 30 * 60_000;
/** For this long after a success, requests go out without the password being tried first. */
const TRUST_MS = 10_000;
/** The Date header counts whole seconds and takes time to arrive; a file's time must not jitter with it. */
const CLOCK_TOLERANCE_MS = 5000;
/** Failures that come before the first byte of a request: of the name, the connection or the server's certificate. */
const BEFORE_SENDING =
  /^(ConnectionRefused|ECONNREFUSED|FailedToOpenSocket|ENOTFOUND|EAI_AGAIN|UNABLE_TO_VERIFY_LEAF_SIGNATURE)$|(^|_)CERT(_|$)/;

export interface ZosRequest {
  readonly method?: "PUT" | "DELETE";
  /** Below /zosmf/, and encoded. */
  readonly path: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** A string goes as text, anything else as JSON. */
  readonly body?: string | object;
  /** It covers the reading of the answer too. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal | undefined;
}

/** Makes requests to z/OSMF as one user. Whatever is not a success is thrown as `NodeDown`. */
export class ZosmfClient {
  private readonly closing = new AbortController();
  private acceptedAtMs = Number.NEGATIVE_INFINITY;
  private probing: Promise<void> | undefined;
  private clockLeadMs = 0;

  /** Nothing if the node names none, as an older z/OSMF takes no choice. */
  readonly codePage: string | undefined;

  constructor(
    private readonly access: NodeAccess,
    private readonly logon: Logon,
  ) {
    this.codePage = codePageNamed(access.definition.codePage ?? "");
  }

  /** Callers at the same time share one request. /zosmf/info would not do, as it asks for no password. */
  probe(): Promise<void> {
    this.probing ??= this.exchange({ path: "restjobs/jobs", query: { "max-jobs": "1" } })
      .then(async (response) => {
        await documentOf(response, z.array(z.unknown()));
      })
      .catch((error: unknown) => {
        throw new NodeDown(errorText(error), true);
      })
      .finally(() => {
        this.probing = undefined;
      });
    return this.probing;
  }

  /** The caller reads or cancels the body. */
  async open(call: ZosRequest): Promise<Response> {
    // RACF revokes a user after a few wrong passwords, which one burst of requests would use up.
    if (performance.now() - this.acceptedAtMs > TRUST_MS) await unlessAborted(this.probe(), call.signal);
    return this.exchange(call);
  }

  async read<Document>(call: ZosRequest, schema: z.ZodType<Document>): Promise<Document> {
    return documentOf(await this.open(call), schema);
  }

  async send(call: ZosRequest): Promise<void> {
    await (await this.open(call)).body?.cancel();
  }

  /** One of the server's times, by our clock. One without a zone is taken as UTC. */
  timeOf(stamp: string | null | undefined): number | undefined {
    const atMs = stamp ? Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(stamp) ? stamp : `${stamp}Z`) : Number.NaN;
    return Number.isNaN(atMs) ? undefined : atMs - this.clockLeadMs;
  }

  close(): void {
    this.closing.abort();
  }

  private async exchange(call: ZosRequest): Promise<Response> {
    const { method = "GET", path, query, body, timeoutMs = TIMEOUT_MS } = call;
    const ca = await this.certificates();
    const { password, token } = this.credentials();
    const url = new URL(`${this.access.definition.url?.replace(/(\/zosmf)?\/?$/, "")}/zosmf/${path}`);
    url.search = new URLSearchParams(query).toString().replaceAll("+", "%20");
    const signals = [this.closing.signal, AbortSignal.timeout(timeoutMs)];
    const signal = AbortSignal.any(call.signal ? [...signals, call.signal] : signals);
    if (signal.aborted) throw new NodeDown("the request was called off", true);
    const mask = (text: string): string => text.replaceAll(token, "***").replaceAll(password, "***");
    const type = typeof body === "string" ? "text/plain; charset=UTF-8" : "application/json";

    const response = await fetch(url, {
      method,
      headers: {
        Authorization: `Basic ${token}`,
        "X-CSRF-ZOSMF-HEADER": "true",
        ...(body !== undefined && { "Content-Type": type }),
        ...call.headers,
      },
      body: typeof body === "object" ? JSON.stringify(body) : body,
      redirect: "manual",
      // When a reused connection is cut, Bun silently repeats a PUT, which here would run a job or a command twice.
      keepalive: method === "GET",
      proxy: isLoopback(url.hostname) ? false : undefined,
      tls: { ca, rejectUnauthorized: true },
      signal,
    }).catch((error: unknown) => {
      this.acceptedAtMs = Number.NEGATIVE_INFINITY;
      const reason = `${url.host} does not answer: ${describeZosFailure(error)}`;
      throw new NodeDown(reason, BEFORE_SENDING.test(errorCode(error)));
    });

    if (response.status === 401) {
      this.logon.reject();
      await response.body?.cancel().catch(() => {});
      throw this.rejected();
    }
    if (!response.ok) throw await errorOf(response, mask);
    this.acceptedAtMs = performance.now();
    const leadMs = Date.parse(response.headers.get("Date") ?? "") - Date.now();
    if (Math.abs(leadMs - this.clockLeadMs) > CLOCK_TOLERANCE_MS) this.clockLeadMs = leadMs;
    return response;
  }

  private credentials(): { password: string; token: string } {
    const { problem, user, password } = this.access;
    if (problem) throw new NodeDown(`a logon is needed: ${problem}`, true);
    if (!user || !password) throw new NodeDown("a logon is needed: z/OSMF asks for a user and a password", true);
    if (this.logon.isRejected) throw this.rejected();
    return { password, token: Buffer.from(`${user}:${password}`).toString("base64") };
  }

  private rejected(): NodeDown {
    const reason = `z/OSMF rejected the password of ${this.access.user}; it is not sent again, lest the user be revoked`;
    return new NodeDown(`a logon is needed: ${reason}`, true);
  }

  /** Read each time, so that a renewed file needs no restart. */
  private async certificates(): Promise<string | undefined> {
    const { caFile } = this.access.definition;
    if (!caFile) return undefined;
    const bytes = await openPlainFile(caFile)
      .then((file) => file.readFile().finally(() => file.close()))
      .catch((error: unknown) => {
        throw new NodeDown(`the caFile cannot be read: ${errorText(error)}`, true);
      });
    const decoded = decodeText(bytes);
    if ("problem" in decoded || !decoded.text.includes("CERTIFICATE-----"))
      throw new NodeDown(`${caFile} holds no certificate in PEM form`, true);
    return decoded.text;
  }
}

function unlessAborted(work: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const callOff = (): void => reject(new NodeDown("the request was called off", true));
    if (signal?.aborted) callOff();
    signal?.addEventListener("abort", callOff, { once: true });
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", callOff));
  });
}
