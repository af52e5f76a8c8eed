import type { Settings } from "../definitions/kinds/settings.ts";

export interface Notice {
  /** The same at every try, so that a receiver can tell a repetition. */
  readonly id: string;
  readonly to: string;
  readonly at: string;
  readonly subject: string;
  readonly text: string;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly run?: number | undefined;
  readonly job?: string | undefined;
  /** To its page in the console. */
  readonly link?: string | undefined;
}

/** Delivers a message, or throws why it could not. Any error but an `Undelivered` may pass. */
export interface Notifier {
  /** A login that was rejected since `allowedAtMs`, by `performance.now()`, is not tried. */
  email(notice: Notice, smtp: Settings["smtp"], allowedAtMs: number): Promise<void>;
  webhook(notice: Notice): Promise<void>;
}

/** What the receiver has said about trying again. */
export interface Advice {
  /** The same message would get the same answer. */
  readonly isPermanent?: boolean;
  readonly waitMs?: number | undefined;
  /** The login that must not be tried again, as `smtpLogin` names it. */
  readonly rejectedLogin?: string;
}

export class Undelivered extends Error {
  constructor(
    reason: string,
    readonly advice: Advice,
  ) {
    super(reason);
  }
}

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);
