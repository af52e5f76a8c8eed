import type { Settings } from "../definitions/kinds/settings.ts";
import { readPassword } from "../store/home/vault.ts";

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
}

/** Delivers a message, or throws why it could not. */
export interface Notifier {
  email(notice: Notice, smtp: Settings["smtp"]): Promise<void>;
  webhook(notice: Notice): Promise<void>;
}

const TIMEOUT_MS = 30_000;
export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);

export const notifier: Notifier = {
  async email({ id, to, at, subject, text }, smtp) {
    if (!smtp) throw new Error('the settings have no "smtp"');
    const { host, from, user, passwordFile, tls = isLoopback(host) ? "none" : "starttls" } = smtp;
    const pass = passwordFile && readPassword(passwordFile);
    const { createTransport } = await import("nodemailer");
    const transport = createTransport({
      host,
      port: smtp.port ?? (tls === "implicit" ? 465 : 25),
      secure: tls === "implicit",
      requireTLS: tls === "starttls",
      ignoreTLS: tls === "none",
      auth: user ? { user, pass } : undefined,
      connectionTimeout: TIMEOUT_MS,
      greetingTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    });
    try {
      const headers = { "Auto-Submitted": "auto-generated" };
      await transport.sendMail({ from, to, subject, text, headers, date: new Date(at), messageId: `<${id}@jobnet>` });
    } finally {
      transport.close();
    }
  },

  async webhook({ to, ...notice }) {
    const response = await fetch(to, {
      method: "POST",
      headers: { "Content-Type": "application/json", "Idempotency-Key": notice.id },
      body: JSON.stringify(notice),
      redirect: "manual",
      proxy: isLoopback(new URL(to).hostname) ? false : undefined,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`it answered with status ${response.status}`);
  },
};
